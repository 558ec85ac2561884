import pickle

import numpy as np
import pandas as pd
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import check_estimator

import ccvmin
from ccvmin import ShuffledRegression
from support import Case


class Trusting(ShuffledRegression):
    """The checks of scikit-learn want the given pairs to be fitted, on up to ten columns."""

    def _solve_options(self):
        return {**super()._solve_options(), "move_penalty": 1e9, "config": "find"}


class Estimator(Case):
    def test_it_gives_what_solve_gives(self):
        data = ccvmin.generate(m=40, n=2, blocks=2, responses=2)
        result = ccvmin.solve(data.A, data.y, block=data.block)
        for model in (ShuffledRegression(fit_intercept=False), ShuffledRegression(intercept=False)):
            model.fit(data.A, data.y, block=data.block)
            np.testing.assert_array_equal(model.coef_, result.coefficients.T)
            np.testing.assert_array_equal(model.assignment_, result.assignment)
            np.testing.assert_allclose(model.predict(data.A), result.table[["y1_fitted", "y2_fitted"]])

    def test_clone_pipeline_and_pickle(self):
        data = ccvmin.generate(m=50, n=3, blocks=2)
        pipeline = make_pipeline(StandardScaler(), ShuffledRegression(set={"search.gap": 1e-3}))
        pipeline = clone(pipeline.set_params(shuffledregression__seed=5))
        pipeline.fit(data.A, data.y + 10, shuffledregression__block=data.block)
        search = pipeline[-1].result_.config.search
        self.assertEqual((search.gap, search.seed), (1e-3, 5))
        self.assertGreater(pickle.loads(pickle.dumps(pipeline)).score(data.A, data.y[data.truth.assignment] + 10), 0.99)
        with self.assertRaises(NotFittedError):
            clone(pipeline[-1]).predict(data.A)

    def test_mostly_right_rows_give_the_averaged_fit_and_can_be_split(self):
        data = ccvmin.generate(m=40, n=2, shuffled=0.1)
        grid = GridSearchCV(ShuffledRegression(config="find"), {"mismatched": [0.1, "auto"]}, cv=2, error_score="raise")
        model = grid.fit(data.A, data.y).best_estimator_
        self.assertEqual(list(model.coef_), model.result_.averaged.fits[0].coefficients)

    def test_names(self):
        data = ccvmin.generate(m=20, n=2)
        frame = pd.DataFrame(data.A, columns=["é", "b"])
        model = ShuffledRegression(within={"é": (7, None)}).fit(frame, pd.Series(data.y, name="price"))
        self.assertAlmostEqual(model.coef_[0], 7)
        self.assertEqual((list(model.feature_names_in_), model.result_.fits[0].response), (["é", "b"], "price"))
        with self.assertRaisesRegex(ValueError, "X has the columns"):
            model.predict(frame[["b", "é"]])

    def test_refusals(self):
        data = ccvmin.generate(m=20, n=2)
        for options, message in [
            (dict(powers={"A1": 2}), "Pipeline"), (dict(block="A1"), r"fit\(X, y, block"), (dict(sed=1), '"seed"'),
            (dict(Powers={"A1": 2}), "the fit has the columns"),
        ]:
            with self.subTest(message), self.assertRaisesRegex(ValueError, message):
                ShuffledRegression(**options).fit(data.A, data.y)

    def test_the_checks_of_scikit_learn(self):
        check_estimator(Trusting())
