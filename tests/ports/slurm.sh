#!/usr/bin/env bash
# Runs the manual's job array on a Slurm of one node, and requeues a chain while it samples. The
# pooled chains must be those of one run. It needs root, and TGMC.
#
# The daemons live in namespaces whose only network is loopback, and end with this script.
if [ $$ -ne 1 ]; then exec unshare --net --uts --pid --mount-proc --kill-child "$0"; fi
source "$(dirname "$0")/../cli/common.sh"
hostname localhost
ip link set lo up
ip address add 127.0.0.2/8 dev lo # with only 127.0.0.1, getaddrinfo would deny that there is IPv4

# await WHAT COMMAND...
await() {
  for _ in $(seq 30000); do "${@:2}" >/dev/null 2>&1 && return || sleep 0.02; done
  cat ./*.log slurm-*.out >err || true
  fail "gave up waiting until $1"
}

export SLURM_CONF=$PWD/slurm.conf
cat >slurm.conf <<END
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthInfo=socket=$PWD/munge.socket,cred_expire=5
StateSaveLocation=$PWD/state
SlurmdSpoolDir=$PWD/spool
SlurmctldPidFile=$PWD/slurmctld.pid
SlurmdPidFile=$PWD/slurmd.pid
MailProg=/bin/true
ProctrackType=proctrack/pgid
SelectType=select/cons_tres
SlurmdParameters=config_overrides
KillWait=300
MessageTimeout=100
NodeName=localhost NodeAddr=127.0.0.1 CPUs=4
PartitionName=all Nodes=localhost Default=yes
END
mkdir state spool bin
chmod 755 .
(umask 077 && head -c 128 /dev/urandom >munge.key)
munged --foreground --key-file="$PWD/munge.key" --socket="$PWD/munge.socket" \
  --pid-file="$PWD/munge.pid" --seed-file="$PWD/munge.seed" >munge.log 2>&1 &
await "munge starts" test -S munge.socket
slurmctld -D >slurmctld.log 2>&1 &
slurmd -D >slurmd.log 2>&1 &
is_idle() { [ "$(sinfo -h -o %t)" = idle ]; }
await "the node is idle" is_idle

carolina=$TESTS/../examples/north_carolina
cp "$carolina/gamma_field.tgm" model.tgm
cp "$carolina/counties.csv" data.csv
cp "$carolina/neighbours.csv" .
sed -n '/^    #!\/bin\/bash/,/^$/s/^    //p' "$TESTS/../docs/reference/runs.md" >array.sh
has array.sh '^#SBATCH --array'
printf '#!/bin/sh\necho "$$ $*" >>calls\nexec "%s" "$@"\n' "$TGMC" >bin/tgmc
chmod +x bin/tgmc
job=$(PATH=$PWD/bin:$PATH sbatch --parsable array.sh)

# The chain is held still, so that it cannot finish first. Slurm continues it, and then ends it.
await "chain 2 starts" test -e runs/chain-2/run.json
kill -STOP "$(awk '/chain-2/ { print $1 }' calls)"
lacks runs/chain-2/run.json '"complete"'
scontrol requeue "${job}_2"
is_empty() { queue=$(squeue -h) && [ -z "$queue" ]; }
await "the queue is empty" is_empty
has calls ' resume runs/chain-2$'

exits 0 summary runs/chain-{1,2,3,4} --out pooled
exits 0 resume pooled
exits 0 run model.tgm data.csv --seed 1 --out whole
same {pooled,whole}/draws.csv
"$TESTS/ports/carolina.sh" "$TGMC"
echo "ok  a requeued job array gives the draws of one run"
