"""`orthowave correlation` on files as people have them."""

import numpy as np
import pytest


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("4,1.2\n1.2,9\n", "--covariance"),
        ("0.04,0.01\n0.01,0.09\n", "--covariance"),
        ("100,30\n30,100\n", "percentages"),
        ("1,30\n30,1\n", "percentages"),
        ("0.5\n0.2,0.3\n0.1,0.4,0.2\n", "without its diagonal"),
        (",,\n0.5,,\n0.2,0.3,\n", "without its diagonal"),
        (",a,b\nb,0.5,\nc,0.2,0.3\n", "without its diagonal"),
    ],
)
def test_what_is_no_correlation_matrix_is_refused_with_the_cause(orthowave, text, cause):
    assert cause in orthowave("correlation", orthowave.write("c.csv", text), status=2).stderr


def test_a_covariance_matrix_is_repaired_for_cholesky(orthowave):
    units = np.outer([1, 2, 30], [1, 2, 30])
    np.savetxt(orthowave.folder / "c.csv", (1.7 * np.eye(3) - 0.7) * units, delimiter=",")
    flags = "--covariance", "--least-eigenvalue", 0.1, "--output", "x.csv"
    assert orthowave.json("correlation", "c.csv", *flags)["rank"] == 3
    repaired = np.loadtxt(orthowave.folder / "x.csv", delimiter=",")
    assert repaired / units == pytest.approx(1.45 * np.eye(3) - 0.45)  # 1 + 2q = 0.1


@pytest.mark.parametrize(
    ("encoding", "labels"),
    [("cp1252", "€ Škoda"), ("cp1251", "Нефть Газ"), ("cp932", "あい 金"), ("utf-8", "€ Газ")],
)
def test_labels_and_a_valid_singular_matrix_come_back_as_they_are(orthowave, encoding, labels):
    given = ",{0},{1}\n{0},1,1\n{1},1,1\n".format(*labels.split()).encode(encoding)
    (orthowave.folder / "c.csv").write_bytes(given)
    orthowave("correlation", "c.csv", "--output", "x.csv")
    assert (orthowave.folder / "x.csv").read_bytes() == given
