#!/bin/sh
# A Slurm batch job: sbatch slurm_job.sh MODEL [OPTION...]
# Each task is a node of the run, with an LSM for each of its cores.
#SBATCH --job-name=hitwarp
#SBATCH --nodes=4
#SBATCH --ntasks-per-node=1
#SBATCH --cpus-per-task=8
#SBATCH --output=hitwarp-%j.json
#SBATCH --error=hitwarp-%j.log
set -eu

srun --cpus-per-task="$SLURM_CPUS_PER_TASK" \
    hitwarp run "$@" --lsms "$SLURM_CPUS_PER_TASK" --format json --timeout 60
