//go:build !linux

package budget

func advise([]byte, bool) {}

func cgroupLimit() int64 { return unlimited }

func mapped() (all, data int64) { return 0, 0 }

// ShedProgram does nothing here.
func ShedProgram() {}
