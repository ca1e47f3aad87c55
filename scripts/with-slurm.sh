#!/usr/bin/env bash
# Runs a command beside a private one-node SLURM on loopback, then stops the daemons. Needs root.
set -euo pipefail

# A network namespace keeps the daemons to themselves. Without one they still bind loopback only.
if [[ -z ${IN_NAMESPACE:-} ]] && unshare -n true 2> /dev/null; then
    IN_NAMESPACE=1 exec unshare -n "$0" "$@"
fi
if [[ -n ${IN_NAMESPACE:-} ]]; then
    ip link set lo up
    # Name look-ups fail unless there is an address other than 127.0.0.1.
    ip address add 127.0.0.2/8 dev lo
fi

PATH=$PATH:/usr/sbin
home=$(mktemp -d)
daemons=()
stop() {
    scancel --quiet --user=root 2> /dev/null || true
    # A step that outlives the daemons waits for them for ever.
    for _ in {1..50}; do
        [[ -n $(timeout 2 squeue --noheader 2> /dev/null) ]] || break
        sleep 0.2
    done
    ((${#daemons[@]} == 0)) || kill "${daemons[@]}" 2> /dev/null || true
    wait
    rm -rf "$home"
}
trap stop EXIT

chmod 755 "$home"
mkdir "$home/state" "$home/spool"
port=$((20000 + RANDOM % 10000))
export SLURM_CONF=$home/slurm.conf
cat > "$SLURM_CONF" << CONF
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmctldPort=$port
SlurmdPort=$((port + 1))
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
AuthInfo=socket=$home/munge.socket,cred_expire=10
SlurmUser=root
StateSaveLocation=$home/state
SlurmdSpoolDir=$home/spool
SlurmctldPidFile=$home/slurmctld.pid
SlurmdPidFile=$home/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
JobAcctGatherType=jobacct_gather/none
SelectType=select/cons_tres
SelectTypeParameters=CR_Core
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
MailProg=/bin/true
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2
PartitionName=debug Nodes=ALL Default=YES State=UP
CONF

(umask 077 && head -c 128 /dev/urandom > "$home/munge.key")
munged --foreground --force --key-file "$home/munge.key" --socket "$home/munge.socket" \
    --pid-file "$home/munge.pid" --seed-file "$home/munge.seed" &> "$home/munge.log" &
daemons+=($!)
for _ in {1..100}; do [[ -S $home/munge.socket ]] || sleep 0.1; done
slurmctld -D &> "$home/slurmctld.log" &
daemons+=($!)
slurmd -D -N localhost &> "$home/slurmd.log" &
daemons+=($!)

deadline=$((SECONDS + 60))
until [[ $(sinfo --noheader --format=%T 2> /dev/null) == idle ]]; do
    ((SECONDS < deadline)) || { tail -n 20 "$home"/*.log >&2 && echo "SLURM did not start." >&2 && exit 1; }
    sleep 0.2
done

OMPI_MCA_oob_tcp_if_include=lo OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader "$@"
