package framework

// Deal is Split without the search that it does first.
var Deal = deal
