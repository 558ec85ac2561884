"""Categories, indices, and the frames of other libraries."""

import numpy as np
import pandas as pd

import ccvmin
from support import Case

A = np.array([1.0, 2, 4, 7, 11, 16, 22, 29])
B = np.array([3.0, -1, 0, 5, 2, -4, 9, 1])
ORDER = np.array([1, 2, 0, 3, 7, 4, 5, 6])
Y = (2 * A + 3 * B)[np.argsort(ORDER)]


class Column:
    """As in Arrow and polars, a null turns an array of integers into floats."""

    def __init__(self, cells):
        self.cells = list(cells)

    def __len__(self):
        return len(self.cells)

    def __array__(self, dtype=None):
        return pd.Series(self.cells).to_numpy(dtype)


class ArrowColumn(Column):
    def to_pylist(self):
        return self.cells


class PolarsColumn(Column):
    def to_list(self):
        return self.cells


class ArrowTable:
    """These stand in for the two libraries, which the tests do not have."""

    def __init__(self, columns):
        self.column_names = list(columns)
        self.columns = [ArrowColumn(cells) for cells in columns.values()]

    def __getitem__(self, name):
        return self.columns[self.column_names.index(name)]


class PolarsFrame:
    def __init__(self, columns):
        self.columns = list(columns)
        self.cells = columns

    def __getitem__(self, name):
        return PolarsColumn(self.cells[name])


class Frames(Case):
    def test_any_frame_keeps_its_names_and_types(self):
        ids = [2**60 + row for row in range(7)] + [None]
        columns = {"a": A, "tags": [[1] * row for row in range(8)], "site": list("nnnnssss"), "b": B, "id": ids, "y": Y}
        for kind in (ArrowTable, PolarsFrame, dict):
            with self.subTest(kind.__name__):
                result = ccvmin.solve(kind(columns), x=["a", "b"], y="y", block="site", carry="id")
                np.testing.assert_allclose(result.coefficients, [2, 3])
                self.assertEqual(list(result.table["tags"]), columns["tags"])
                self.assertEqual(list(result.table["id"].astype(object))[:3], [ids[row] for row in ORDER[:3]])

    def test_the_estimator_checks_the_names_of_any_frame(self):
        for kind in (ArrowTable, PolarsFrame, pd.DataFrame):
            with self.subTest(kind.__name__):
                model = ccvmin.ShuffledRegression()
                model.fit(kind({"a": A, "b": B}), PolarsColumn(Y), block=ArrowColumn(A > 9))
                np.testing.assert_allclose(model.predict(kind({"a": A, "b": B})), 2 * A + 3 * B, atol=1e-9)
                with self.assertRaisesRegex(ValueError, "feature names should match"):
                    model.predict(kind({"b": B, "a": A}))
                with self.assertWarnsRegex(UserWarning, "does not have valid feature names"):
                    model.predict(np.column_stack([A, B]))
        with self.assertRaisesRegex(TypeError, "all are strings"):
            model.fit(pd.DataFrame({"a": A, 1: B}), Y)

    def test_labels_are_never_positions(self):
        wide = pd.DataFrame({"a": A[:3], "b": B[:3], "c": A[3:6], "site": pd.array([1, 2, 2], dtype="Int64")})
        for block in (wide.site.values, [1, 2, 2]):
            result = ccvmin.solve(wide[["a", "b", "c"]], Y[:3], block=block)
            self.assertEqual(result.columns, ["a", "b", "c"])
            self.assertIn("2 blocks by block", result.summary)

    def test_a_categorical_is_a_factor_whose_first_category_is_the_baseline(self):
        codes = np.array([0, 1, 2, 0, 1, 2, 0, 1])
        y = (2 * A + np.array([0, 50, -7])[codes])[np.argsort(ORDER)]
        for levels in (["mid", "low", "high"], [30, 10, 20]):
            frame = pd.DataFrame({"a": A, "dose": pd.Categorical.from_codes(codes, [*levels, "unused"])})
            for options in ({}, {"dummies": "dose"}):
                result = ccvmin.solve(frame, y, intercept=True, **options)
                self.assertEqual(result.columns, ["a", f"dose={levels[1]}", f"dose={levels[2]}"])
                np.testing.assert_allclose(result.coefficients, [2, 50, -7])
        with self.assertRaisesRegex(ValueError, "is categorical, and a response must be numbers"):
            ccvmin.solve(A, frame["dose"])
        with self.assertRaisesRegex(ValueError, "'dose' of X is categorical"):
            ccvmin.ShuffledRegression().fit(frame, y)

    def test_an_index_reaches_the_table(self):
        tubes = pd.Index([f"T{row}" for row in range(8)], name="tube")
        design = {"a": pd.Series(A, index=list("stuvwxyz")), "b": B}
        table = ccvmin.solve(design, pd.Series(Y, index=tubes)).table
        self.assertEqual((list(table.index), list(table["tube"])), (list("stuvwxyz"), list(tubes[ORDER])))
        self.assertNotIn("response_index", ccvmin.solve(design, pd.Series(Y)).table)

    def test_dropped_rows_keep_their_places(self):
        frame = pd.DataFrame({"a": np.where(ORDER == 3, np.nan, A), "b": B, "y": Y}, index=list("stuvwxyz"))
        result = ccvmin.solve(frame, drop_missing=True)
        np.testing.assert_array_equal(result.assignment, np.where(ORDER == 3, -1, ORDER))
        self.assertEqual((list(result.table.index), result.table["y"].iloc[-1]), ([*"stuvwxyz", None], Y[3]))
