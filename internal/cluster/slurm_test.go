package cluster

import (
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"emsort/internal/testkit/sorttest"
)

func TestSbatchArguments(t *testing.T) {
	s := &Slurm{Extra: []string{"--time=5"}}
	got := s.sbatchArgs(Array{
		Jobs: Jobs{Name: "n"}, Tasks: []int{0, 1, 2, 5, 7, 8}, After: "9", Script: "/w/s", Args: []string{"$x"}, LogPrefix: "/w %j/sort-", MemoryBytes: 80<<20 + 1, CPUs: 2,
	})
	want := []string{
		"--nodes=1", "--ntasks=1", "--mem=81M", "--cpus-per-task=2", "--time=5", "--parsable", "--job-name=n", "--array=0-2,5,7-8", "--chdir=/",
		"--output=/w %%j/sort-%a.log", "--open-mode=append", "--dependency=afterok:9", "--kill-on-invalid-dep=yes", "/w/s", "$x",
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

func TestListsOfWaitingTasksAreExpanded(t *testing.T) {
	for list, want := range map[string][]int{
		"7": {7}, "0-2,5,7-8": {0, 1, 2, 5, 7, 8}, "0-6:2": {0, 2, 4, 6}, "1-7:3%2": {1, 4, 7},
		"N/A": nil, "0,2,...": nil, "0-4:0": nil, "0-99999999999": nil,
	} {
		if got, ok := parseIndexList(list); !slices.Equal(got, want) || ok != (want != nil) {
			t.Errorf("%s gives %v, %v", list, got, ok)
		}
	}
}

func TestReasonsThatNeverClearAreToldFromOthers(t *testing.T) {
	for reasons, want := range map[string]bool{
		"QOSMaxWallDurationPerJobLimit,QOSMaxMemoryPerJob,AssocMaxMemPerJob,AssocMaxCpuPerNode,QOSNotAllowed,AccountNotAllowed," +
			"JobHoldMaxRequeue,QOSMinGRES,PartitionTimeLimit,MaxMemPerLimit,launch failed requeued held": true,
		"Resources,Priority,QOSMaxJobsPerUserLimit,QOSMaxCpuPerUserLimit,AssocMaxJobsLimit,AssocGrpMemLimit,MaxNodePerAccount," +
			"JobHeldUser,JobArrayTaskLimit,PartitionDown": false,
	} {
		for reason := range strings.SplitSeq(reasons, ",") {
			got, err := parseQueue("5 1 PENDING " + reason + "\n5 2 RUNNING " + reason + "\n6 0 PENDING Dependency\n")
			if !slices.Equal(got, []Queued{{"5", 1, reason, want, false}, {ID: "5", Task: 2}, {ID: "6"}}) {
				t.Errorf("%s gives %v, %v", reason, got, err)
			}
		}
	}
}

// The commands here are scripts that only note how they were called.
func TestJobsAreFollowedOnTheClusterThatTookThem(t *testing.T) {
	dir := t.TempDir()
	for name, answer := range map[string]string{"sbatch": `a banner\n12;far`, "squeue": `CLUSTER: far\n12 0 RUNNING None`, "scancel": ""} {
		script := "#!/bin/sh\necho \"$SBATCH_WAIT$SQUEUE_STATES$*\" > \"$0.args\"\nprintf '" + answer + "\\n'\n"
		sorttest.Must(t, os.WriteFile(filepath.Join(dir, name), []byte(script), 0o700))
	}
	t.Setenv("PATH", dir)
	t.Setenv("SBATCH_WAIT", "1")
	t.Setenv("SQUEUE_STATES", "all")
	expect := func(command, start, part string) {
		t.Helper()
		got, err := os.ReadFile(filepath.Join(dir, command+".args"))
		if !strings.HasPrefix(string(got), start) || !strings.Contains(string(got), part) {
			t.Errorf("%s got %q, %v", command, got, err)
		}
	}
	s, user := &Slurm{Extra: []string{"--clusters=near,far"}}, "--user="+strconv.Itoa(os.Getuid())
	id, cluster, err := s.Submit(Array{Jobs: Jobs{Name: "n"}, Tasks: []int{0}})
	if id != "12" || cluster != "far" {
		t.Fatalf("got %q, %q, %v", id, cluster, err)
	}
	jobs := Jobs{"n", cluster}
	_, _, err = s.Submit(Array{Jobs: jobs, Tasks: []int{0}, After: id})
	sorttest.Must(t, err)
	expect("sbatch", "--nodes=1", "=yes --clusters=far")
	if queue, err := s.Queue(jobs); !slices.Equal(queue, []Queued{{ID: "12"}}) {
		t.Errorf("got %v, %v", queue, err)
	}
	expect("squeue", user, "--name=n --clusters=far")
	sorttest.Must(t, s.Abort())
	expect("scancel", user, "--name=n --clusters=far")

	if err := (&Slurm{Extra: []string{"--wait"}}).Check(); err == nil {
		t.Error("--wait was let through")
	}
}

// The sentences are those in slurmctld 22.05.
func TestSentencesAndUnknownAccountsAreUnderstood(t *testing.T) {
	for reason, want := range map[string]Queued{
		"Job's QOS not permitted to use this partition (main allows long not normal)":   {Hopeless: true},
		"Job's account not permitted to use this partition (main denies a including a)": {Hopeless: true},
		"Job's_QOS_not_permitted_to_use_this_partition_(main_denies_low_including_low)": {Hopeless: true},
		"Reservation night was deleted":                                           {Hopeless: true},
		"Job's account not known, so it can't use this partition (main allows a)": {Doubtful: true},
		"Job's QOS not known, so it can't use this partition (main allows long)":  {Doubtful: true},
		"InvalidAccount": {Doubtful: true},
		"InvalidQOS":     {Doubtful: true},
		"Nodes required for job are DOWN, DRAINED or reserved for jobs in higher priority": {},
		"ReqNodeNotAvail, Reserved for maintenance":                                        {},
		"Reservation": {},
	} {
		want.ID, want.Reason = "5", reason
		if got, err := parseQueue("5 0 PENDING " + reason + "\n"); !slices.Equal(got, []Queued{want}) {
			t.Errorf("%s gives %v, %v", reason, got, err)
		}
	}
}
