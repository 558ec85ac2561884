"""What arrays and DataFrames may hold."""

import array
import warnings
from collections import deque
from decimal import Decimal

import numpy as np
import pandas as pd
import scipy.sparse

import ccvmin
from support import Case

X = np.array([1, 2, 4, 7, 11, 16])
ORDER = np.array([1, 2, 0, 5, 3, 4])  # within the first three rows, and the last three
Y = (3 * X)[np.argsort(ORDER)]
HALVES = np.repeat([0, 1], 3)


class Kinds(Case):
    def assert_solved(self, result):
        np.testing.assert_allclose(result.coefficients, [3])
        np.testing.assert_array_equal(result.assignment, ORDER)

    def test_numbers_of_any_type_and_layout(self):
        for design in [
            X, list(X), X.astype(">f4"), X.astype(np.uint8), X.astype(object), X.astype(str), X.astype(bytes),
            X.reshape(-1, 1), np.repeat(X, 2)[::2], np.ma.array(X), [Decimal(int(x)) for x in X], {"x": X},
            np.rec.fromarrays([X], names="x"), pd.Series(X, index=list("fedcba")), pd.DataFrame(X),
            *[pd.Series(X).astype(kind) for kind in ("Int64", "Float32", "string", object)],
        ]:
            with self.subTest(design=design):
                self.assert_solved(ccvmin.solve(design, Y))

    def test_every_way_to_give_the_responses(self):
        frame = pd.DataFrame({"y": Y, "x": X})
        self.assert_solved(ccvmin.solve(A=X, y=list(Y)))
        self.assert_solved(ccvmin.solve(np.column_stack([X, Y])))
        for names in ("y", ["y"], 1, np.int64(1), frame.columns[:1]):
            self.assert_solved(ccvmin.solve(frame, names))
            self.assert_solved(ccvmin.solve(frame, y=names))
        self.assert_solved(ccvmin.solve(X, frame, y="y"))

    def test_labels_of_any_type(self):
        days = np.datetime64("2024-03-01", "ns") + HALVES * np.timedelta64(1, "D")
        for block in [
            HALVES, list(HALVES), HALVES == 1, 2**60 + HALVES, days, np.array(["é", "<b>"])[HALVES],
            pd.Series(days), pd.Series(days).dt.tz_localize("UTC"), pd.Categorical(HALVES), pd.Index(HALVES),
            pd.array(HALVES + 1, dtype="Int64"), pd.array(["a", "b"], dtype="string")[HALVES], tuple(HALVES),
            array.array("i", HALVES), deque(HALVES),
            pd.Series([(half, "a") for half in HALVES]), pd.Series([[half] for half in HALVES]),
        ]:
            with self.subTest(block=block):
                result = ccvmin.solve(X, Y, block=block)
                self.assert_solved(result)
                self.assertIn("2 blocks by block", result.summary)

    def test_keys_on_one_side_or_on_both(self):
        design = pd.DataFrame({"block": X, "day": pd.to_datetime(["2024-03-01", "2024-03-02"])[HALVES]})
        self.assert_solved(ccvmin.solve(design, Y, block="day"))
        self.assert_solved(ccvmin.solve(design[["block"]], Y, block=HALVES))
        reversed_rows = pd.DataFrame({"day": ["2024-03-02"] * 3 + ["2024-03-01"] * 3, "y": Y[::-1]})
        np.testing.assert_array_equal(ccvmin.solve(design, reversed_rows, block="day").assignment, 5 - ORDER)
        with self.assertRaisesRegex(ValueError, 'y has no column "day"'):
            ccvmin.solve(design, reversed_rows.rename(columns={"day": "date"}), y="y", block="day")

    def test_every_kind_of_missing_response(self):
        lost = ORDER == 0
        for y in [
            np.where(Y == Y[0], np.nan, Y), [None, *Y[1:]], np.ma.array(Y, mask=Y == Y[0]),
            pd.Series([pd.NA, *Y[1:]], dtype="Int64"), pd.Series([pd.NA, *Y[1:]], dtype=object),
            np.ma.array(np.rec.fromarrays([Y], names="y").view(np.ndarray), mask=Y == Y[0]),
        ]:
            with self.subTest(y=y):
                np.testing.assert_array_equal(ccvmin.solve(X, y, pairs="all").assignment, np.where(lost, -1, ORDER))

    def test_names_survive(self):
        for name in ["größe, m", '5" <b>', " padded ", "=1+1", "a=b:c", "--json", "2", "NA", "温度\n(°C)"]:
            with self.subTest(name=name):
                frame = pd.DataFrame({"other": HALVES, name: X, name + "!": Y})
                for x in (name, [name]):
                    result = ccvmin.solve(frame, x=x, y=name + "!", within={name: (0, 5)}, powers={name: 1})
                    self.assertEqual((result.columns, result.fits[0].response), ([name], name + "!"))
                    self.assertEqual(list(result.table.columns[:3]), list(frame.columns))
                self.assertNotIn("<b>", result._repr_html_())
        result = ccvmin.solve({"x": X, "zip": 1234567 + HALVES}, Y, dummies="zip", intercept=True)
        self.assertEqual(result.columns, ["x", "zip=1234568"])

    def test_the_table_keeps_types_and_is_of_the_data_as_they_were(self):
        design = pd.DataFrame({"x": X, "site": pd.Categorical(list("aaabbb"))}, index=list("uvwxyz"))
        responses = pd.DataFrame({"site": list("aaabbbb"), "y": [*Y, 999], "id": 2**60 + np.arange(7)})
        responses["when"] = pd.date_range("2024-03-01", periods=7, tz="UTC")
        want = responses.iloc[[*ORDER, 6]].copy()
        result = ccvmin.solve(design, responses, y="y", block="site", pairs="all")
        design.iloc[0, 0] = responses.iloc[0, 1] = -1

        table = result.table
        self.assertEqual(list(table.index), [*"uvwxyz", None])
        self.assertEqual((table["x"].dtype, list(table["x"][:6])), ("Int64", list(X)))
        pd.testing.assert_frame_equal(table[want.columns].set_index(want.index), want)


class Refusals(Case):
    def test_bad_input_is_a_value_error(self):
        for message, arguments, options in [
            ("A has 6 rows but y has 5.*give --pairs auto", (X, Y[:5]), {}),
            ('A: row 2, column "A": the value is missing', (np.where(X == 2, np.nan, X), Y), {}),
            ('y: row 1, column "y": "\\+Inf" is not a finite number', (X, [np.inf, *Y[1:]]), {}),
            ('column "A": "\\(1\\+1j\\)" is not a number', (X + 1j, Y), {}),
            ('column "site": "a" is not a number.*--dummies', ({"x": X, "site": list("aaabbb")}, Y), {}),
            ('row 1, column "block": the cell is empty', (X, Y), dict(block=[None, *"aabbb"])),
            ("block has 5 labels, but A has 6 rows", (X, Y), dict(block=HALVES[:5])),
            ("A is empty", (np.empty((0, 2)), Y), {}),
            ("A is empty", (pd.DataFrame(), Y), {}),
            ("y is empty", (X, []), {}),
            ("this ndarray has 3", (np.ones((6, 2, 2)), Y), {}),
            ("this csr_matrix has 0", (scipy.sparse.csr_matrix(np.eye(6)), Y), {}),
            ("column 'a' has 6 rows but 'b' has 5", ({"a": X, "b": X[:5]}, Y), {}),
            ("past the limits", (np.ones((2, 10_001)), Y), {}),
            ("both be files", ("data.csv", Y), {}),
            ("nowhere.csv: no such file", ("nowhere.csv",), {}),
            ('unknown option "intercpt"; did you mean "intercept"', (X, Y), dict(intercpt=True)),
            ("option x cannot take a set", (X, Y), dict(x={"A"})),
            ("search.gap", (X, Y), dict(set={"search.gap": -1})),
            ("the option start has neither fits", (X, Y), dict(start={})),
            ("--out - is for the command line", (X, Y), dict(out="-")),
            ("nowhere/out.csv", (X, Y), dict(out="nowhere/out.csv")),
        ]:
            with self.subTest(message), self.assertRaisesRegex(ValueError, message):
                ccvmin.solve(*arguments, **options)

    def test_warnings_are_pythons_and_point_at_the_call(self):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            result = ccvmin.solve({"a": X, "b": 2 * X, "note": list("abcdef")}, Y + HALVES, x=["a", "b"])
        self.assertIn("rank_deficient", [note.code for note in result.warnings])
        self.assertCountEqual([dict(code=w.message.code, message=str(w.message)) for w in caught], result.warnings)
        self.assertEqual({warning.filename for warning in caught}, {__file__})

    def test_the_table_warns_of_columns_that_stay_behind(self):
        result = ccvmin.solve({"x": X, "invoice": list("abcdef"), "y": Y}, x="x")
        with self.assertWarnsRegex(ccvmin.SolverWarning, "stay with the design: invoice"):
            result.table
