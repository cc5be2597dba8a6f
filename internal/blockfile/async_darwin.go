package blockfile

import "errors"

// macOS has no queue for direct transfers, so threads run them all.
type (
	kernelQueue struct{}
	kernelEvent struct{ tag, result int64 }
)

func runsAsync(File) bool                     { return false }
func openKernelQueue() (*kernelQueue, error)  { return nil, errors.ErrUnsupported }
func (*kernelQueue) submit(int, part) error   { return errors.ErrUnsupported }
func (*kernelQueue) ended(bool) []kernelEvent { return nil }
func (*kernelQueue) close()                   {}
