package process

import (
	"fmt"
	"os"
	"path/filepath"

	"golang.org/x/sys/unix"

	"emsort/internal/job"
	"emsort/internal/stats"
)

// ReportStyles lists the values of --stats.
var ReportStyles = []string{"text", "json"}

// Reporting says where the statistics of a run go.
type Reporting struct {
	// Style is one of ReportStyles to have them on the standard error, or empty.
	Style string
	// File, if set, gets them as JSON.
	File string
}

// Check makes sure, before the work, that the statistics have somewhere to go
// that is not the data.
func (r *Reporting) Check(spec job.Spec) error {
	if r.File == "" {
		return nil
	}
	data := spec.Inputs
	if spec.Output != nil {
		data = append([]string{*spec.Output}, data...)
	}
	for _, name := range data {
		if sameFile(r.File, name) {
			return fmt.Errorf("%s: --stats-file would overwrite data; name another file", r.File)
		}
	}
	err := unix.Access(r.File, unix.W_OK)
	if os.IsNotExist(err) {
		err = unix.Access(filepath.Dir(r.File), unix.W_OK)
	} else if info, _ := os.Stat(r.File); info != nil && info.IsDir() {
		err = unix.EISDIR
	}
	if err != nil {
		return fmt.Errorf("%s: cannot write: %w", r.File, err)
	}
	return nil
}

// sameFile reports whether two names mean one regular file, now or once made.
func sameFile(a, b string) bool {
	aInfo, aErr := os.Stat(a)
	bInfo, bErr := os.Stat(b)
	if b == job.Stdio {
		bInfo, bErr = os.Stdin.Stat()
	}
	if aErr == nil && bErr == nil {
		return aInfo.Mode().IsRegular() && os.SameFile(aInfo, bInfo)
	}
	aDir, _ := os.Stat(filepath.Dir(a))
	bDir, _ := os.Stat(filepath.Dir(b))
	return filepath.Base(a) == filepath.Base(b) && os.SameFile(aDir, bDir)
}

// Print delivers the statistics.
func (r *Reporting) Print(c *Console, report stats.Report) error {
	if r.Style == "" && r.File == "" {
		return nil
	}
	json, err := report.JSON()
	switch {
	case c.Quiet || err != nil:
	case r.Style == "json":
		c.Print(string(json))
	case r.Style == "text":
		c.Print(report.Text())
	}
	if err == nil && r.File != "" {
		err = os.WriteFile(r.File, json, 0o666)
	}
	return err
}
