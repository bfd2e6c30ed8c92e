#!/bin/bash
# Runs a script's sweeps on a Slurm cluster:
#
#   sbatch sweep.sbatch amplitude_map.lua points=100
#
# A job that reaches its time limit loses only the points in hand. Submit the same line again and it
# carries on; with nothing to resume, --resume starts from the beginning.
#
#SBATCH --job-name=viscopat
#SBATCH --ntasks=64
#SBATCH --cpus-per-task=1
#SBATCH --mem-per-cpu=1G
#SBATCH --time=12:00:00
#SBATCH --requeue
#SBATCH --open-mode=append

# If your cluster has modules, load Open MPI or MPICH here. mpirun takes the number of ranks from Slurm.
exec mpirun viscopat --resume "$@"
