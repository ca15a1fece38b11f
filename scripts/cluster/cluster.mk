# make check-mpi       runs sweeps under Open MPI and MPICH, with a kill
# make check-cluster   the same, and then under a private one-node Slurm, with a kill and a requeue; needs root or sudo

.PHONY: check-mpi check-cluster

check-mpi:
	@scripts/setup.sh build test mpi
	@$(SUBMAKE) all
	$(BUILD)/qroof tests/run.lua --output TAP tests/cluster/mpi.lua

check-cluster: check-mpi
	@scripts/setup.sh slurm
	scripts/cluster/slurm.sh $(BUILD)/qroof tests/run.lua --output TAP tests/cluster/slurm.lua
