#!/usr/bin/env bash
# Run a command beside a throwaway single-node Slurm, to try a cluster sweep without a cluster:
#
#     sudo scripts/with_local_slurm.sh chromarank -m hydra/launcher=submitit_slurm degradation.sigma=10,30
#
# Needs root and Debian's munge, slurmctld, slurmd and slurm-client. The daemons live in a network namespace that has
# only a loopback device, so nothing else can reach them, and they end with the command.
set -euo pipefail

if [[ ${1:-} != --inside ]]; then
    exec unshare --net --uts "$BASH" "$0" --inside "$@"
fi
shift
hostname localhost
ip link set lo up
ip address add 127.0.0.2/8 dev lo  # Slurm's name lookups fail while 127.0.0.1 is the only address

state=$(mktemp -d)
daemons=()
stop() {
    status=$?
    ((status == 0)) || tail -n 5 "$state"/*.log >&2
    kill "${daemons[@]}" 2>/dev/null || true
    wait
    rm -rf "$state"
}
trap stop EXIT

chmod 755 "$state"
mkdir "$state/controller" "$state/node"
(umask 077 && head -c 1024 /dev/urandom >"$state/munge.key")
export SLURM_CONF=$state/slurm.conf
echo "CgroupPlugin=cgroup/v1" >"$state/cgroup.conf"  # the default, v2, needs systemd; this one is loaded and not used
cat >"$SLURM_CONF" <<EOF
ClusterName=local
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthInfo=socket=$state/munge.socket
StateSaveLocation=$state/controller
SlurmdSpoolDir=$state/node
SlurmctldPidFile=$state/slurmctld.pid
SlurmdPidFile=$state/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
JobAcctGatherType=jobacct_gather/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
NodeName=localhost NodeAddr=127.0.0.1 CPUs=$(nproc) RealMemory=8000
PartitionName=main Nodes=localhost Default=YES MaxTime=INFINITE State=UP
EOF

munged --foreground --key-file="$state/munge.key" --socket="$state/munge.socket" --pid-file="$state/munge.pid" \
    --seed-file="$state/munge.seed" >"$state/munge.log" 2>&1 &
daemons+=($!)
for _ in {1..50}; do [[ -S $state/munge.socket ]] && break || sleep 0.1; done
slurmctld -D >"$state/slurmctld.log" 2>&1 &
daemons+=($!)
slurmd -D >"$state/slurmd.log" 2>&1 &
daemons+=($!)

is_idle() { [[ $(sinfo --noheader --format=%t 2>/dev/null) == idle ]]; }
for _ in {1..30}; do is_idle && break || sleep 1; done
is_idle || { echo "Slurm did not start." >&2; exit 1; }
"$@"
