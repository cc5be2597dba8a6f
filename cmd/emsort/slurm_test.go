//go:build slurm

package main

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"emsort/internal/testkit/sorttest"
)

// These tests need the Slurm of scripts/with-slurm: run `make test-cluster`.

func (p place) expectEmptyQueue() {
	p.t.Helper()
	p.await("an empty queue", func() bool { return p.shell(0, "", "squeue --noheader") == "" })
}

func (p place) await(what string, ready func() bool) {
	p.t.Helper()
	for deadline := time.Now().Add(time.Minute); !ready(); time.Sleep(50 * time.Millisecond) {
		if time.Now().After(deadline) {
			p.t.Fatal("gave up waiting for " + what)
		}
	}
}

func TestSlurmSortsAsALocalSortDoes(t *testing.T) {
	p := newPlace(t)
	for _, c := range []struct{ dist, file, flags string }{
		{"uniform", "in.bin", ""}, {"zipf", "in.bin", "-r"}, {"equal", "in.bin", ""}, {"zipf", "in.txt", "-u"}, {"uniform", "in.txt", "-r"},
	} {
		const keys, workers = 4_000_000, 6
		p.shell(0, "", fmt.Sprintf(`emsort gen --keys %d --dist %s %[3]s
			emsort cluster --workers %[5]d --work-dir w -M 2M --parallel 1 %[4]s --stats-file s.json %[3]s out && emsort %[4]s %[3]s | cmp - out`,
			keys, c.dist, c.file, c.flags, workers))
		r := p.report()
		t.Logf("%+v: the largest share is %.3f of the mean", c, float64(slices.Max(r.WorkerKeys))*workers/keys)
		if r.Keys != keys || slices.Max(r.WorkerKeys) > keys*5/4/workers || r.IO.Transfers < keys {
			t.Errorf("%+v: %d keys in shares of %v, and %d transfers", c, r.Keys, r.WorkerKeys, r.IO.Transfers)
		}
	}
}

func TestSlurmSortsLinesAndRecords(t *testing.T) {
	const (
		workers   = 6
		intervals = `emsort gen --keys 1e6 --format text | awk '{ n = substr($0, 3, 9) + 0; print "chr" n % 24 "\t" int(n / 24) "\tname" NR }'`
	)
	for name, c := range map[string]struct{ make, flags, inputs, oracle string }{
		"intervals": {intervals + " > in", "-k1,1V -k2,2n", "in", "sort -k1,1V -k2,2n in"},
		"words":     {"emsort gen --keys 2e6 --dist zipf --format text | tr 0-9 a-j > in", "--lines --count", "in", "sort in | uniq -c"},
		"ties":      {intervals + " | sed 's/^chr1[0-9]/chr1/' > in", "-s -k1,1", "in", "sort -s -k1,1 in"},
		"records":   {"emsort gen --keys 5e6 --format bin > in", "--record-size 100 --key-size 10", "in", ""},
		"table": {
			intervals + ` | awk 'NR == 1 { print "# title\nc,n,text" } { print $1 "," $2 ",\"" $3 "\nmore\"" } END { print "Total,0," }' > in`,
			"--by n:n --footer 1", "in", "",
		},
		"JSON": {intervals + ` | awk '{ print "{\"c\":\"" $1 "\",\"at\":{\"n\":" $2 "}}" }' > in`, "--by c:V --by at.n -u --limit 700000", "in", ""},
		"compressed": {
			intervals + " | split -n r/4 --filter '(echo head; cat) | gzip -1 > $FILE.gz'", "--header -u -k2,2n", "x*.gz",
			"{ echo head; zcat x*.gz | grep -vx head | sort -u -k2,2n; }",
		},
	} {
		t.Run(name, func(t *testing.T) {
			p, out := newPlace(t), "out"
			if c.inputs != "in" {
				out = "out.gz"
			}
			p.shell(0, "", fmt.Sprintf(`%s && emsort cluster --workers %d --work-dir w -M 4M --parallel 1 --stats-file s.json %s -o %s %s &&
				zcat -f %[4]s > got && emsort %[3]s %[5]s | cmp - got`, c.make, workers, c.flags, out, c.inputs))
			if c.oracle != "" {
				p.shell(0, "", c.oracle+" | cmp - got")
			}
			var total int64
			shares := p.report().WorkerBytes
			for _, bytes := range shares {
				total += bytes
			}
			t.Logf("the largest share is %.3f of the mean", float64(slices.Max(shares))*workers/float64(total))
			if slices.Max(shares) > total*5/4/workers {
				t.Errorf("the shares are %v", shares)
			}
		})
	}
}

// Slurm lists every other task as a range with a stride.
func TestSlurmWaitsForEveryOtherTask(t *testing.T) {
	p := newPlace(t)
	const command = "emsort cluster --workers 25 --work-dir w -M 1M --parallel 1 in out"
	// This sbatch runs the odd partition tasks here and now, and nothing else.
	p.write("sbatch", []byte(`#!/bin/sh
		while [ "${1#--}" != "$1" ]; do shift; done
		for task in $(seq 1 2 23); do SLURM_ARRAY_TASK_ID=$task "$@"; done; exit 1`))
	p.shell(2, "sbatch failed", "seq 1000 -1 1 > in; chmod +x sbatch; PATH=$PWD:$PATH "+command)
	p.shell(0, "resuming: 12 of 50 tasks are done", "SBATCH_WAIT=1 "+command+" --sbatch=--begin=now+7 && seq 1000 | cmp - out")
}

func TestSlurmKeepsPathsAsText(t *testing.T) {
	p := newPlace(t)
	for _, name := range []string{`a b'c"%j$(touch x)$HOME`, "d\\e\nf`touch x`%a"} {
		p.write(name+".in", []byte("3\n1\n2\n"))
		got := finish(p.command("emsort", "cluster", "-q", "--workers=2", "--work-dir", name, "--sbatch=--comment="+name, name+".in", name+".out"))
		if got.status != 0 || string(p.read(name+".out")) != "1\n2\n3\n" {
			t.Fatalf("got %+v", got)
		}
		p.expectOnly(name, name+".in", name+".out")
		for _, suffix := range []string{"", ".in", ".out"} {
			sorttest.Must(t, os.Remove(p.path(name+suffix)))
		}
	}
}

func TestSlurmResumesAfterAKilledTask(t *testing.T) {
	p := newPlace(t)
	p.shell(0, "", "emsort gen --keys 1.5e7 in.bin; echo old > out")
	// So little memory makes a task last long enough to be caught.
	const command = "emsort cluster --workers 3 --work-dir w --parallel 1 --stats-file s.json --record-size 100 --key-size 10 in.bin out"
	done := make(chan outcome)
	go func() { done <- finish(p.command("bash", "-c", command+" -M 32K")) }()
	var job string
	p.await("all sort tasks", func() bool {
		job = p.shell(0, "", "squeue --noheader --array --states=RUNNING --format=%i")
		_, err := os.Stat(p.path("w/sort-2.log"))
		return err == nil && strings.Count(job, "\n") == 3
	})
	job, _, _ = strings.Cut(job, "_")
	p.shell(0, "", "scancel --signal=KILL --full "+job+"_1")
	if got := <-done; got.status != 2 || !strings.Contains(got.stderr, "sort task 1 failed") || !strings.Contains(got.stderr, "w/sort-1.log") || string(p.read("out")) != "old\n" {
		t.Fatalf("got %+v", got)
	}
	p.expectEmptyQueue()
	p.shell(0, "resuming: 5 of 6 tasks are done", command+" -M 64M && emsort --record-size 100 --key-size 10 in.bin | cmp - out")
}

func TestSlurmLeavesNoJobAfterAFailureOrCtrlC(t *testing.T) {
	p := newPlace(t)
	p.shell(2, `in:3001: "oops"`, "{ seq 3000; echo oops; } > in; emsort cluster --workers 3 --work-dir w in out")
	p.expectEmptyQueue()
	p.shell(2, "sbatch failed", "seq 9 > in; emsort cluster --workers 3 --work-dir w -M 100G in out")
	p.shell(2, "can never start", "emsort cluster --workers 3 --work-dir w --sbatch=--time=999 in out")
	p.expectEmptyQueue()

	cmd := p.command("emsort", "cluster", "--workers=3", "--work-dir=w", "-M100M", "--parallel=2", "--sbatch=--hold", "in", "out")
	sorttest.Must(t, cmd.Start())
	p.await("both arrays, with their memory and CPUs", func() bool { return p.shell(0, "", "squeue --noheader --format='%m %c'") == "116M 2\n116M 2\n" })
	sorttest.Must(t, cmd.Process.Signal(syscall.SIGINT))
	if status := exitStatus(cmd.Wait()); status != 130 {
		t.Errorf("the status is %d", status)
	}
	p.expectEmptyQueue()
	p.expectOnly("in", "w")
}

// This Slurm has no cgroups, but hands a ulimit on to its tasks.
func TestSlurmTasksFitTheMemoryThatTheyGet(t *testing.T) {
	newPlace(t).shell(0, "less memory than it asked for", `seq 1000 -1 1 > in; ulimit -S -d 600000
		emsort cluster --workers 2 --work-dir w -M 1G -B 128M in out && seq 1000 | cmp - out`)
}
