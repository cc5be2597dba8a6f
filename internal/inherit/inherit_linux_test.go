package inherit

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"testing"
)

func TestWhatAProcessStartsWith(t *testing.T) {
	if runtime.GOARCH != "amd64" && runtime.GOARCH != "arm64" {
		t.Skip("there is no entry point for this processor")
	}
	dir := t.TempDir()
	for name, flags := range map[string]string{"linked": "-s -E=emsort/internal/inherit.entry", "plain": "-s"} {
		build := exec.Command("go", "build", "-buildvcs=false", "-ldflags", flags, "-o", filepath.Join(dir, name), "./testdata/probe")
		if out, err := build.CombinedOutput(); err != nil {
			t.Fatalf("%v: %s", err, out)
		}
	}
	cases := map[string]string{
		"env -i ./linked threads":                       "3 false [] []",
		"env -i A=1 GOMAXPROCS=1 ./linked threads a ''": "3 false [a ] [A=1 GOMAXPROCS=1]",
		"./linked closed":                               "false false false false",
		"./linked closed <&-":                           "true false false false",
		"./linked closed >&-":                           "false true false false",
		"./linked closed <&- 2>&-":                      "true false true false",
		"./linked closed <>/dev/null 1>&0":              "false false false false",
		"./plain closed </dev/null":                     "false false false false",
		"./plain closed <>file":                         "false false false false",
		"./plain closed <&-":                            "false false false true",
		"./linked ignored":                              "false false",
		"trap '' TERM; ./linked ignored":                "true false",
		"trap '' PIPE; ./linked ignored":                "false true",
		"env --block-signal=TERM ./linked ignored":      "true false",
		"./plain held PROF; kill -l $? >&3":             "<nil> waited PROF\n",
		"./linked held SEGV; kill -l $? >&3":            "<nil> waited SEGV\n",
		"./linked bug":                                  "runtime error: invalid memory address or nil pointer dereference",
		"ulimit -n 8; ./plain free":                     "3",
		"ulimit -n 8; ./plain free f <>f":               "3",
		"ulimit -n 8; ./plain free /dev/stdin <>f":      "2",
		"ulimit -n 6; ./plain free":                     "1",
		"ulimit -n 5; ./plain free":                     errTooFew.Error(),
	}
	if os.Getuid() == 0 && os.Chmod(dir, 0o755) == nil {
		// A user of its own has no other process.
		limited := "setpriv --reuid $((70000 + $$)) prlimit --nproc=%d env -i ./linked threads 2>&3 || printf $? >&3"
		cases[fmt.Sprintf(limited, 1)] = tooFewTasks + "2"
		cases[fmt.Sprintf(limited, runtimeThreads)] = tooFewTasks + "2"
		cases[fmt.Sprintf(limited, 6)] = "1 true [] []"
		cases[fmt.Sprintf(limited, 40)] = "3 true [] []"
		cases[fmt.Sprintf(limited, 5000)] = "3 false [] []"
	}
	for script, want := range cases {
		cmd := exec.Command("bash", "-c", "ulimit -c 0; exec 3>&1 >/dev/null; "+script)
		cmd.Dir = dir
		if got, err := cmd.Output(); err != nil || string(got) != want {
			t.Errorf("%s: got %q, %v; want %q", script, got, err, want)
		}
	}
}

func TestAnErrorAtCloseIsReported(t *testing.T) {
	defer func(stdout *os.File) { os.Stdout = stdout }(os.Stdout)
	const notOpen = 1 << 19
	os.Stdout = os.NewFile(notOpen, "")
	if err := CloseStdout(); err == nil || err.Error() != "standard output: close: bad file descriptor" {
		t.Errorf("got %v", err)
	}
	if err := CloseStdout(); err != nil {
		t.Errorf("a stream that was closed already gives %v", err)
	}
}
