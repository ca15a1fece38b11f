#!/usr/bin/env bash
# Runs a command beside a private Slurm of one node with four processors: scripts/cluster/slurm.sh COMMAND...
# The daemons have their own configuration, munge key and folders. They live in new namespaces, where the only network
# is loopback and every process ends with this script. Making those needs root.
set -euo pipefail

if [ "$1" != --inside ]; then
  [ "$(id -u)" -eq 0 ] || exec sudo "$0" "$@"
  folder=$(mktemp -d /tmp/qroof-slurm.XXXXXX)
  trap 'rm -rf "$folder"' EXIT
  setpriv --pdeathsig KILL unshare --net --uts --pid --mount-proc --fork --kill-child "$0" --inside "$folder" "$@"
  exit
fi
folder=$2
shift 2
trap 'exit 130' INT TERM # the first process of a namespace ignores a signal that it does not trap
PATH=$PATH:/usr/sbin
export SLURM_CONF=$folder/slurm.conf

await() {
  local deadline=$((SECONDS + 30))
  while [ "$SECONDS" -lt "$deadline" ]; do
    ! "$@" || return 0
    sleep 0.1
  done
  echo "slurm: gave up waiting for: $*" >&2
  tail -n 20 "$folder"/*.log >&2
  return 1
}

node_is_idle() {
  [ "$(sinfo --noheader --format=%T 2>/dev/null)" = idle ]
}

ip link set lo up
ip address add 127.0.0.2/8 dev lo # getaddrinfo takes a machine with 127.0.0.1 alone to have no IPv4
hostname localhost
chmod 755 "$folder"
mkdir "$folder/state" "$folder/spool"
cat >"$SLURM_CONF" <<CONFIGURATION
ClusterName=qroof
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthInfo=socket=$folder/munge.socket,cred_expire=5
StateSaveLocation=$folder/state
SlurmdSpoolDir=$folder/spool
SlurmctldPidFile=$folder/slurmctld.pid
SlurmdPidFile=$folder/slurmd.pid
PlugStackConfig=$folder/plugstack.conf
MailProg=/bin/true
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
NodeName=localhost NodeAddr=127.0.0.1 CPUs=4
PartitionName=all Nodes=localhost Default=YES
CONFIGURATION

mungekey --create --keyfile="$folder/munge.key"
munged --foreground --key-file="$folder/munge.key" --socket="$folder/munge.socket" --pid-file="$folder/munge.pid" \
  --seed-file="$folder/munge.seed" 2>"$folder/munged.log" &
await test -S "$folder/munge.socket"
slurmctld -D 2>"$folder/slurmctld.log" &
slurmd -D 2>"$folder/slurmd.log" &
await node_is_idle
"$@"
