#!/bin/bash
#SBATCH --job-name=geq
#SBATCH --requeue
#SBATCH --open-mode=append
#
# One shard of a corpus per task of a job array. A task that is requeued resumes.
#
#   sbatch --array=1-16 --cpus-per-task=8 slurm.sh 16 CORPUS RESULTS_DIR [FLAGS FOR geq batch...]
#
# The number of shards is an argument, so that `--array=3,7` can run two of the 16 again.
set -euo pipefail

if [ $# -lt 3 ] || [ -z "${SLURM_ARRAY_TASK_ID:-}" ]; then
    echo "usage: sbatch --array=1-N slurm.sh N CORPUS RESULTS_DIR [FLAG...]" >&2
    exit 2
fi
shards=$1 corpus=$2 results=$3
shift 3

mkdir -p "$results"
exec "${GEQ:-geq}" batch "$corpus" \
    --shard "$SLURM_ARRAY_TASK_ID/$shards" \
    --jobs "${SLURM_CPUS_PER_TASK:-1}" \
    --out "$results/shard-$SLURM_ARRAY_TASK_ID-of-$shards.jsonl" --resume \
    "$@"
