package main

import (
	"crypto/rand"
	"fmt"
	"net"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/fabhorizon/fabhorizon/scenarios/scenariotest"
)

// clusterConfig describes two nodes on loopback ports, and arrays of at most 4 tasks.
const clusterConfig = `ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmctldPort=%[3]d
SlurmUser=%[2]s
SlurmdUser=%[2]s
AuthType=auth/munge
AuthInfo=socket=%[1]s/munge.socket
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
StateSaveLocation=%[1]s/state
SlurmdSpoolDir=%[1]s/spool-%%n
SlurmctldPidFile=%[1]s/slurmctld.pid
SlurmdPidFile=%[1]s/slurmd-%%n.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SlurmdParameters=config_overrides
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerType=sched/builtin
SchedulerParameters=batch_sched_delay=0,sched_interval=1
ReturnToService=2
KillWait=1
MaxArraySize=4
NodeName=n1 NodeHostname=localhost NodeAddr=127.0.0.1 Port=%[4]d CPUs=2
NodeName=n2 NodeHostname=localhost NodeAddr=127.0.0.1 Port=%[5]d CPUs=2
PartitionName=main Nodes=n1,n2 Default=YES State=UP
PartitionName=other Nodes=n1,n2 State=UP
PartitionName=short Nodes=n1,n2 MaxTime=5 State=UP
`

// startCluster runs a private Slurm until the test ends, and points Slurm's clients at it.
func startCluster(t *testing.T) {
	t.Setenv("PATH", os.Getenv("PATH")+":/usr/sbin")
	for _, program := range []string{"munged", "slurmctld", "slurmd", "sbatch"} {
		scenariotest.Program(t, program)
	}
	requireLoopbackHost(t)
	me, err := user.Current()
	must(t, err)
	// A socket's path must be short, which t.TempDir's is not.
	dir, err := os.MkdirTemp("", "slurm")
	must(t, err)
	t.Cleanup(func() { os.RemoveAll(dir) })
	in := func(name string) string { return filepath.Join(dir, name) }

	ports := freePorts(t, 3)
	must(t, os.WriteFile(in("slurm.conf"),
		fmt.Appendf(nil, clusterConfig, dir, me.Username, ports[0], ports[1], ports[2]), 0o600))
	must(t, os.WriteFile(in("munge.key"), []byte(rand.Text()+rand.Text()), 0o600))
	t.Setenv("SLURM_CONF", in("slurm.conf"))

	log, err := os.Create(in("daemons.log"))
	must(t, err)
	t.Cleanup(func() {
		log.Close()
		if text, _ := os.ReadFile(log.Name()); t.Failed() {
			t.Logf("the daemons said:\n%s", text)
		}
	})
	daemon(t, log, "munged", "--foreground", "--force", "--socket="+in("munge.socket"), "--key-file="+in("munge.key"),
		"--pid-file="+in("munge.pid"), "--seed-file="+in("munge.seed"))
	eventually(t, "munge to start", func() bool { _, err := os.Stat(in("munge.socket")); return err == nil })
	daemon(t, log, "slurmctld", "-D")
	daemon(t, log, "slurmd", "-D", "-N", "n1")
	daemon(t, log, "slurmd", "-D", "-N", "n2")
	eventually(t, "both nodes", func() bool {
		return ask("sinfo", "-h", "-p", "main", "-t", "idle", "-o", "%D") == "2"
	})
	t.Cleanup(func() {
		ask("scancel", "--user", me.Username)
		eventually(t, "the queue to empty", func() bool { return ask("squeue", "-h") == "" })
	})
}

// requireLoopbackHost keeps the daemons off the network, as they listen where the host's name points.
func requireLoopbackHost(t *testing.T) {
	host, err := os.Hostname()
	must(t, err)
	addresses, _ := net.LookupIP(host) // no address is handled below
	loopback := len(addresses) > 0
	for _, address := range addresses {
		loopback = loopback && address.IsLoopback()
	}
	if loopback {
		return
	}
	stop := t.Skipf
	if os.Getenv("CI") == "true" {
		stop = t.Fatalf
	}
	stop("needs the host name %s to stand for a loopback address, not %v", host, addresses)
}

func freePorts(t *testing.T, n int) []int {
	var ports []int
	for range n {
		listener, err := net.Listen("tcp", "127.0.0.1:0")
		must(t, err)
		defer listener.Close()
		ports = append(ports, listener.Addr().(*net.TCPAddr).Port)
	}
	return ports
}

func daemon(t *testing.T, log *os.File, program string, args ...string) {
	cmd := exec.Command(program, args...)
	cmd.Dir, cmd.Stdout, cmd.Stderr = filepath.Dir(log.Name()), log, log
	// The daemon and its children go even if the test itself is killed.
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true, Pdeathsig: syscall.SIGKILL}
	must(t, cmd.Start())
	t.Cleanup(func() {
		_ = syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL)
		_ = cmd.Wait() // it was killed
	})
}

// ask returns what a Slurm client prints, which is nothing when it fails.
func ask(program string, args ...string) string {
	out, _ := exec.Command(program, args...).Output()
	return strings.TrimSpace(string(out))
}

func eventually(t *testing.T, what string, condition func() bool) {
	t.Helper()
	for deadline := time.Now().Add(2 * time.Minute); !condition(); time.Sleep(100 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting for %s", what)
		}
	}
}
