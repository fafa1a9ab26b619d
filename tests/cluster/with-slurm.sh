#!/usr/bin/env bash
# Run a command beside a real one-node SLURM, and stop that afterwards. Needs root.
# The cluster lives in network, host-name and mount namespaces of its own, so it touches no real one.
set -euo pipefail

if [ "$(id -u)" != 0 ]; then
    echo "The test cluster needs root, for its namespaces and daemons." >&2
    exit 1
fi

if [ -z "${YEARCLASS_TEST_CLUSTER:-}" ]; then
    if ! type slurmctld slurmd sbatch munged ip >/dev/null 2>&1; then
        apt-get update -qq
        DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
            slurmctld slurmd slurm-client munge iproute2
    fi
    YEARCLASS_TEST_CLUSTER=$(mktemp -d) exec unshare --net --uts --mount bash "$0" "$@"
fi

home=$YEARCLASS_TEST_CLUSTER
daemons=()
stop() {
    status=$?
    timeout -k 2 10 scancel --user root 2>/dev/null || true
    [ "$status" = 0 ] || tail -n 30 "$home"/*.log >&2 || true
    kill "${daemons[@]}" 2>/dev/null || true
    wait
    rm -rf "$home"
}
trap stop EXIT

hostname localhost
ip link set lo up
# getaddrinfo fails while 127.0.0.1 is the only address.
ip address add 127.0.0.2/8 dev lo

chmod 755 "$home"
mkdir -p "$home/etc" "$home/state" "$home/spool" /etc/slurm
# SLURM_CONF is not enough: Snakemake's job step drops it.
mount --bind "$home/etc" /etc/slurm
cat > /etc/slurm/slurm.conf <<CONF
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
AuthInfo=socket=$home/munge.socket
StateSaveLocation=$home/state
SlurmdSpoolDir=$home/spool
SlurmctldPidFile=$home/slurmctld.pid
SlurmdPidFile=$home/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
MinJobAge=3600
NodeName=n1 NodeHostname=localhost NodeAddr=127.0.0.1 CPUs=2 RealMemory=8000
PartitionName=main Nodes=n1 Default=YES State=UP
PartitionName=fish Nodes=n1 State=UP
CONF

(umask 077 && head -c 128 /dev/urandom > "$home/munge.key")
munged -F --key-file="$home/munge.key" --socket="$home/munge.socket" --pid-file="$home/munge.pid" \
    --seed-file="$home/munge.seed" > "$home/munged.log" 2>&1 &
daemons+=($!)
for _ in $(seq 50); do [ -S "$home/munge.socket" ] && break; sleep 0.1; done
slurmctld -D > "$home/slurmctld.log" 2>&1 &
daemons+=($!)
slurmd -D -N n1 > "$home/slurmd.log" 2>&1 &
daemons+=($!)

idle() { timeout -k 2 5 sinfo --noheader --format=%t 2>/dev/null | grep -qx idle; }
for _ in $(seq 60); do idle && break; sleep 0.5; done
idle || { echo "SLURM did not start." >&2; exit 1; }

"$@"
