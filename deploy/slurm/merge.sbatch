#!/bin/bash
#SBATCH --job-name=beamlink-merge
# Joins the shards, started by submit.sh.
set -euo pipefail
program=$1 shards=$2 directory=$3
files=()
for ((shard = 0; shard < shards; shard++)); do
    files+=("$directory/shard-$shard.json")
done
exec "$program" merge "${files[@]}" --output "$directory/result.json" --plot "$directory/result.svg"
