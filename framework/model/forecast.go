package model

// A Forecast says how much work a proof would take.
type Forecast struct {
	Version int `json:"version"`
	// Finished says that the search ended during the trial, so that Nodes and
	// Seconds were measured.
	Finished bool `json:"finished"`
	// Partial says that the budget ended before any sample reached the bottom of
	// the tree. Nodes and Seconds then cover only its top, and may be far too low.
	Partial bool `json:"partial"`
	// Nodes and Seconds are those of the whole proof, on so many Threads.
	Nodes   float64 `json:"nodes"`
	Seconds float64 `json:"seconds"`
	Threads int     `json:"threads"`
	// RSS is that of the best fit in the trial, with any penalties. The forecast
	// takes it for the optimum. A better fit would make the proof shorter.
	RSS float64 `json:"rss"`
}
