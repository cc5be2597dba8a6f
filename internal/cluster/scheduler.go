package cluster

// A Scheduler runs job arrays.
type Scheduler interface {
	// Submit returns the array's ID, and the cluster that has taken it.
	Submit(a Array) (id, cluster string, err error)
	// Queue lists the tasks that have not ended.
	Queue(jobs Jobs) ([]Queued, error)
	// Cancel ends the jobs, or only those that have not started.
	Cancel(jobs Jobs, onlyPending bool) error
}

// Jobs names all arrays of one sort.
type Jobs struct {
	Name string
	// Cluster is empty for the scheduler's default.
	Cluster string
}

// An Array is a job array to submit.
type Array struct {
	Jobs
	Tasks []int
	// After, if set, is the ID of an array that must succeed first.
	After string
	// Script is run with Args. A task's log is LogPrefix, its index and ".log".
	Script    string
	Args      []string
	LogPrefix string
	// MemoryBytes and CPUs are for each task. CPUs may be 0 for the default.
	MemoryBytes int64
	CPUs        int
}

// A Queued is a task that is waiting or running.
type Queued struct {
	ID   string // of its array
	Task int
	// Reason is why it waits, unless that is only for the array before it.
	Reason string
	// Hopeless is set if waiting cannot clear the Reason.
	Hopeless bool
	// Doubtful is set if the Reason is either hopeless or a passing fault of the
	// scheduler's, and only time can tell which.
	Doubtful bool
}
