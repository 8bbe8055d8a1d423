#!/bin/bash
#SBATCH --job-name=beamlink-shard
#SBATCH --requeue
#SBATCH --open-mode=append
# One shard, started by submit.sh. After a preemption it continues from its own file.
set -euo pipefail
program=$1 shards=$2 directory=$3
shift 3
unset BEAMLINK_CONNECT
exec "$program" run "$@" --shard "$SLURM_ARRAY_TASK_ID/$shards" --threads "${SLURM_CPUS_PER_TASK:-1}" \
    --output "$directory/shard-$SLURM_ARRAY_TASK_ID.json" --resume
