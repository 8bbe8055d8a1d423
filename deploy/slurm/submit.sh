#!/bin/bash
# Runs a curve as a Slurm job array, and merges the shards once they have all finished.
#   deploy/slurm/submit.sh SHARDS DIR [SCENARIO.ini] [OPTION OF RUN...]
# DIR must be on a file system that the nodes share. Slurm's own SBATCH_* variables choose the
# partition, the time limit and so on. CPUS is the cores of a shard, and BEAMLINK the program.
# Submitting again continues the shards from their files, or refuses before it changes anything.
set -euo pipefail
if [[ $# -lt 2 || ! $1 =~ ^[1-9][0-9]*$ ]]; then
    echo "usage: $0 SHARDS DIR [SCENARIO.ini] [OPTION OF RUN...]" >&2
    exit 2
fi
shards=$1
directory=$(realpath -m -- "$2")
shift 2
here=$(cd "$(dirname "$0")" && pwd)
if ! program=$(command -v "${BEAMLINK:-beamlink}"); then
    echo "$0: put beamlink on the PATH, or set BEAMLINK to it" >&2
    exit 2
fi

for option in "$@"; do
    if [[ $option =~ ^--?(shard|output|plot|connect|detach|capture|dry-run)(=|$) ]]; then
        echo "$0: leave out $option; the shards run on their nodes, and write into DIR" >&2
        exit 2
    fi
done

unset BEAMLINK_CONNECT
"$program" run "$@" --shard "0/$shards" --dry-run
for file in "$directory"/shard-*.json; do
    [[ $file =~ shard-([0-9]+)\.json$ ]] || continue
    if ((10#${BASH_REMATCH[1]} >= shards)); then
        echo "$0: $file is of a run with more than $shards shards; choose another DIR" >&2
        exit 2
    fi
    complaint=$("$program" run "$@" --shard "${BASH_REMATCH[1]}/$shards" --output "$file" --resume --dry-run 2>&1) || {
        printf '%s\n%s: nothing was submitted or changed\n' "$complaint" "$0" >&2
        exit 2
    }
done

mkdir -p "$directory"
array=$(sbatch --parsable --array="0-$((shards - 1))" --cpus-per-task="${CPUS:-1}" \
    --output="$directory/shard-%a.log" "$here/shard.sbatch" "$program" "$shards" "$directory" "$@")
# A result.json is only ever that of the latest submission.
for kind in json svg; do
    [[ ! -e $directory/result.$kind ]] || mv "$directory/result.$kind" "$directory/previous-result.$kind"
done
sbatch --parsable --dependency="afterok:${array%%;*}" --kill-on-invalid-dep=yes \
    --output="$directory/merge.log" "$here/merge.sbatch" "$program" "$shards" "$directory"
echo "Submitted. The result will be $directory/result.json." >&2
