package dense

import "testing"

func TestAMatrixServesOneCallAtATimeAndThenTheNext(t *testing.T) {
	first, second := borrow(100), borrow(100)
	first.giveBack()
	if larger, again := borrow(101), borrow(90); first == second || larger == first || again != first {
		t.Errorf("got %p, %p, %p and %p", first, second, larger, again)
	}
}
