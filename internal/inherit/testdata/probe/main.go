// Command probe prints to descriptor 3 what package inherit makes of its start.
package main

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"strconv"
	"syscall"
	"time"

	"emsort/internal/inherit"
)

func main() {
	out := os.NewFile(3, "")
	if err := inherit.Restore(); err != nil {
		fmt.Fprint(out, err)
		return
	}
	switch os.Args[1] {
	case "closed":
		_, in := syscall.Read(0, make([]byte, 1))
		_, stdout := syscall.Write(1, []byte("x"))
		_, stderr := syscall.Write(2, []byte("x"))
		fmt.Fprint(out, errors.Is(in, syscall.EBADF), errors.Is(stdout, syscall.EBADF), errors.Is(stderr, syscall.EBADF), inherit.MayBeClosed())
	case "ignored":
		fmt.Fprint(out, inherit.Spares(syscall.SIGTERM), inherit.Spares(syscall.SIGPIPE))
	case "held":
		inherit.HoldSignals()
		fmt.Fprint(out, exec.Command("kill", "-"+os.Args[2], strconv.Itoa(os.Getpid())).Run())
		for _, ok := inherit.WaitingSignal(); !ok; _, ok = inherit.WaitingSignal() {
			time.Sleep(time.Millisecond)
		}
		fmt.Fprint(out, " waited ")
		inherit.ReleaseSignals()
	case "threads":
		fmt.Fprint(out, inherit.Threads().Workers(3), inherit.Threads().AreScarce(), os.Args[2:], os.Environ())
	case "bug":
		defer func() { fmt.Fprint(out, recover()) }()
		var nowhere *int
		*nowhere = 1
	case "free":
		inherit.Spare(os.Stdin, os.Args[2:])
		var files []*os.File
		for f, err := os.Open("."); err == nil; f, err = os.Open(".") {
			files = append(files, f)
		}
		fmt.Fprint(out, len(files))
	}
}
