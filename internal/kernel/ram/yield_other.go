//go:build !linux

package ram

import "runtime"

func yield() { runtime.Gosched() }
