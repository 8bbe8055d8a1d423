#!/bin/bash
# Runs a curve as a Slurm job array, and merges the shards once they have all finished.
#   deploy/slurm/submit.sh SHARDS DIR [SCENARIO.ini] [OPTION OF RUN...]
# DIR must be on a file system that the nodes share. Slurm's own SBATCH_* variables choose the
# partition, the time limit and so on. CPUS is the cores of a shard, and BEAMLINK the program.
# Submitting the same again continues the shards from their files.
set -euo pipefail
if [[ $# -lt 2 || ! $1 =~ ^[1-9][0-9]*$ ]]; then
    echo "usage: $0 SHARDS DIR [SCENARIO.ini] [OPTION OF RUN...]" >&2
    exit 2
fi
shards=$1
mkdir -p "$2"
directory=$(cd "$2" && pwd)
shift 2
here=$(cd "$(dirname "$0")" && pwd)
if ! program=$(command -v "${BEAMLINK:-beamlink}"); then
    echo "$0: put beamlink on the PATH, or set BEAMLINK to it" >&2
    exit 2
fi

array=$(sbatch --parsable --array="0-$((shards - 1))" --cpus-per-task="${CPUS:-1}" \
    --output="$directory/shard-%a.log" "$here/shard.sbatch" "$program" "$shards" "$directory" "$@")
sbatch --parsable --dependency="afterok:${array%%;*}" --kill-on-invalid-dep=yes \
    --output="$directory/merge.log" "$here/merge.sbatch" "$program" "$shards" "$directory"
echo "Submitted. The result will be $directory/result.json." >&2
