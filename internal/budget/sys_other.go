//go:build !linux

package budget

// SetHugePages does nothing: only Linux takes this advice.
func (a *Arena) SetHugePages(bool) {}

func cgroupLimit() int64 { return unlimited }

func mapped() (all, data int64) { return 0, 0 }
