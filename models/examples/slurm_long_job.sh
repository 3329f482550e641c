#!/bin/bash
# A Slurm batch job that may need longer than its time limit: sbatch slurm_long_job.sh MODEL [OPTION...]
# Two minutes before the limit, or when a task is lost, it stores the run and joins the queue again.
#SBATCH --job-name=hitwarp
#SBATCH --nodes=4
#SBATCH --ntasks-per-node=1
#SBATCH --cpus-per-task=8
#SBATCH --time=4:00:00
#SBATCH --requeue
#SBATCH --signal=B:USR1@120
#SBATCH --open-mode=append
#SBATCH --output=hitwarp-%j.log
set -u

folder=hitwarp-$SLURM_JOB_ID.snapshot
trap 'is_late=yes; scancel --signal=TERM "$SLURM_JOB_ID"' USR1

srun --cpus-per-task="$SLURM_CPUS_PER_TASK" \
    hitwarp run "$@" --snapshot "$folder" --resume "$folder" \
    --lsms "$SLURM_CPUS_PER_TASK" --format json --timeout 60 >"hitwarp-$SLURM_JOB_ID.json" &
step=$!
wait "$step"
status=$?
if [[ -v is_late ]]; then # the signal has ended the first wait
    wait "$step"
    status=$?
fi

# 1 and 2 are faults of the model and of the options, which another try would not mend.
if ((status > 2 && ${SLURM_RESTART_COUNT:-0} < 100)); then
    scontrol requeue "$SLURM_JOB_ID"
fi
exit "$status"
