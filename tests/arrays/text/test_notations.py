"""Text as other tools print it: it is read rightly, or a message names the doubt and the option that settles it."""

import io
import re

import numpy as np
import pytest
from command import refuses, ringmark
from polynomials import Q, product, rows_of, write

pytestmark = pytest.mark.usefixtures("in_own_folder")
A, B = [12, -3, 255], [0, 7, 1]


def read(text, *words):
    """The polynomials in some text, and what the command says of it."""
    done = ringmark(
        "mul", write("a.txt", text), write("one.txt", "1"), "--ring", "plain", "--method", "toeplitz", *words
    )
    return rows_of(done), done.stderr


def saved_text(**options):
    text = io.StringIO()
    np.savetxt(text, [[12, -3, 255], [0, 7, 1]], **options)
    return text.getvalue()


@pytest.mark.parametrize(
    "text",
    [
        "12\t-3\t255\n0\t7\t1",
        "12, -3, 255\n0, 7, 1\n",
        "12;-3;255\r\n0;7;1\r\n",
        "[[12, -3, 255], [0, 7, 1]]",
        "[[ 12  -3 255]\n [  0   7   1]]\n",
        "[12, -3, 255]\n[0, 7, 1]\n",
        "\ufeff12 -3 255\n0 7 1\n",
        "12 -3 255\r\n0 7 1\r\n".encode("utf-16"),
        "# two rows\n\n12 -3 255 # first\n\n0 7 1\n\n",
        "My polynomials\n12 -3 255\n0 7 1\n",
        "c0,c1,c2\n12,-3,255\n0,7,1\n",
        "0xc -0x3 0XFF\n0x0 0x7 0x1\n",
        "12.0 -3.0 2.55e2\n0 7 1\n",
        saved_text(),
        "array([[ 12,  -3, 255],\n       [  0,   7,   1]], dtype=int32)",
        "[np.int64(12), np.int64(-3), np.int64(255)]\n[0, 7, 1]",
        "# by np.array(\n12,\u22123,255\n# the (last) row\n0,7,1",
        "\t1\u200b2\u00a0-3 255\n0 7\t1\t\n",
        saved_text(delimiter=",", header="x"),
    ],
)
def test_text_as_people_have_it(text):
    done = ringmark("mul", write("a.txt", text), write("b.txt", "1 2 3"), "--mod", Q)
    assert rows_of(done) == [product([12, -3, 255], [1, 2, 3]), product([0, 7, 1], [1, 2, 3])]


@pytest.mark.parametrize(
    "text, saying",
    [
        ("1 2 3\n1 2\n", "line 2 has 2 coefficients"),
        ("1 2 3\n1 2.5 3\n", "line 2"),
        ("1 2 3\n1 x 3\n", "line 2"),
        ("1 2 1.234567890123456789e+19\n", "line 1"),
        ("[1 2 ... 9]\n", "line 1"),
        ("1,,3\n", "line 1"),
        ("1\t\t3\t4\n", "empty field"),
        ("1 234\t5\n", "thousands"),
        ("1\u00a0234\t5\t6\n", "line 1"),
        ("NA,NA,NA\n1,2,3\n", "line 1"),
        ("1,2,3\n#N/A,2,3\n", "line 2"),
        ("#DIV/0!,2,3\n1,2,3\n", "line 1"),
        ("[[1 2 3]\n", "a.txt"),
        ("", "a.txt"),
        (b"\x01\x02\x00\x03", "binary"),
        ("1,2,,\n", "empty field"),
        ("1,2,3\n1,2,\n", "line 2 has 2"),
        ("1,2,\n", "N is 3"),
        ("1\t2\t\t\n", "empty field"),
        ("c0,c1,c2\n1,2,\n", "names 3 columns"),
        (",2,3\n4,5,6\n", "empty field"),
        ("1,2,####\n", "too wide"),
        ("1 2 3 ####\n", "too wide"),
        ("####,2,3\n1,2,3\n", "too wide"),
        ("1\n####\n3\n", "line 2"),
        ("1 2 50%\n", "'50%'"),
        ("1 2 1//2\n", "'1//2'"),
        ("1 2\n3 4\n", "--length 3"),
        ("x,2,y\n1,2,3\n", "--header"),
        ("p,1,2,3\nq,4,5,6\n", "--index"),
        ("[1 2 3; 4 5]", "has 2 coefficients"),
        ("[1, 2\n3]", "commas"),
        ("1.0e+03 *\n1.2 3.4 5.6\n", "lost digits"),
        ("[1] 1 2\n[4] 3\n", "column 4"),
        ('{"a": [1, 2, 3], "b": [4, 5, 6]}', "second array"),
        ("EVAL: [1 2 3] modulus: 3329", "--form ntt"),
        ("Polynomial([1., 2., 3.], domain=[0., 9.], window=[-1., 1.])", "scaled"),
        ("sort([3, 2, 1])", "line 1"),
        ("12x^2 + 15", "--base"),
        ("x^2 + y\n7\n", "the variable is 'x'"),
        ("x^2 + x^2", "two terms of degree 2"),
        ("x^2,x^2,1\n1,2,3\n", "degree 2 twice"),
        ("x^2/3 + 1", "'/3 + 1'"),
        ("(x + 1)(x + 2)", "expand"),
        ("(x + 1)^2", "line 1"),
        ("x + 1, x + 2", "brackets"),
        ("x^-1 + 1", "exponent"),
        ("x^99999999999", "exponent"),
        ("x^2 + 1\n1 2 3\n", "line 1"),
        ("1 + 2j", "line 1"),
        ("x^2 +", "line 1"),
        ('[x^2, "', "line 1"),
        (b"\x80\x04\x95", "pickle"),
        (b"\x5e\xa1\x10\x04\x01", "SEAL"),
    ],
)
def test_doubtful_text_is_refused(text, saying):
    refuses("mul", write("a.txt", text), write("b.txt", "1 2 3"), "--mod", Q, saying=saying)


SPELLINGS = {
    "pandas": ",0,1,2\n0,12,-3,255\n1,0,7,1\n",
    "pandas, with tabs": "\t0\t1\t2\n0\t12\t-3\t255\n1\t0\t7\t1\n",
    "pandas, with names": ",c0,c1,c2\np,12,-3,255\nq,0,7,1\n",
    "pandas, saved twice": ",Unnamed: 0,c0,c1,c2\n0,0,12,-3,255\n1,1,0,7,1\n",
    "pandas, printed": "    0  1    2\n0  12 -3  255\n1   0  7    1\n",
    "pandas, printed with names": "    0  1    2\np  12 -3  255\nq   0  7    1\n",
    "pandas' JSON": '{"columns":[0,1,2],"index":[0,1],"data":[[12,-3,255],[0,7,1]]}',
    "falling powers": "x^2,x^1,x^0\n255,-3,12\n1,7,0\n",
    "falling powers, short": "x**2;x;1\n255;-3;12\n1;7;0\n",
    "rising powers": "1,x,x²\n12,-3,255\n0,7,1\n",
    "names in any order": "a[1] a[2] a[0]\n-3 255 12\n7 1 0\n",
    "JSON lines": '{"name": "a", "coeffs": [12, -3, 255]}\n{"name": "b", "coeffs": ["0", "7", "1"]}\n',
    "NumPy's matrix": "matrix([[ 12,  -3, 255],\n        [  0,   7,   1]])",
    "NumPy's poly1d": "poly1d([255, -3, 12])\npoly1d([1, 7, 0])",
    "NumPy's poly1d, printed": "     2\n255 x - 3 x + 12\n   2\n1 x + 7 x\n",
    "NumPy's Polynomial": "Polynomial([12., -3., 255.], domain=[-1.,  1.], window=[-1.,  1.], symbol='x')\n[0, 7, 1]",
    "NumPy's Polynomial, printed": "12.0 - 3.0·x +\n255.0·x²\n0.0 + 7.0 x**1 + 1.0 x**2",
    "Sage": "255*xbar^2 - 3*xbar + 12\nxbar^2 + 7*xbar\n",
    "Sage's list": "[255*x^2 + -3*x + 12, x^2 + 7*x]",
    "Sage's LaTeX": "255 \\, x^{2} - 3 \\, x + 12\nx^{2} + 7 \\, x",
    "SymPy": "Poly(255*t**2 - 3*t + 12, t, domain='ZZ')\nt**2 + 7*t",
    "SymPy's pprint": "     2\n255⋅x  - 3⋅x + 12\n 2\nx  + 7⋅x\n",
    "SymPy's matrix": "Matrix([\n[12, -3, 255],\n[ 0,  7,   1]])",
    "PARI": "%1 = [12, -3, 255]~\n%2 = \x1b[1;32mVecsmall([0, 7, 1])\x1b[0m\n",
    "PARI's matrix": "[12, -3, 255; 0, 7, 1]",
    "NTL": "[[12 -3 255]\n[0 7 1]\n]\n",
    "MATLAB's mat2str": "A = int64([12 -3 255;0 7 1]);",
    "MATLAB's literal": "A = [12, -3, 255; % first\n     0, 7, 1];",
    "MATLAB's display": "A =\n\n  2×3 int32 matrix\n\n  Columns 1 through 2\n\n   12   -3\n    0    7\n\n  Column 3\n\n  255\n    1\n",
    "R's vectors": "[1]  12  -3\n[3] 255\n[1] 0 7 1\n",
    "R's matrix": "     [,1] [,2]\n[1,]   12   -3\n[2,]    0    7\n     [,3]\n[1,]  255\n[2,]    1\n",
    "R's write.csv": '"","V1","V2","V3"\n"1",12,-3,255\n"2",0,7,1\n',
    "R's write.table": '"V1" "V2" "V3"\n"1" 12 -3 255\n"2" 0 7 1\n',
    "R's dput": "a <- c(12L, -3L, 255L)\nb <- c(0, 7, 1)\n",
    "Mathematica": "Out[1]= {{12, -3, 2\\\n55}, {0, 7, 1}}",
    "Mathematica's polynomials": "Out[2]//InputForm= 12 - 3*x + 255*x^2\nOut[3]= 7 x + x^2",
    "OpenFHE's labels": "0: COEF: [12 -3 255]\n1: COEF: [0 7 1]\n",
    "by hand": "My two\nf(x) = 255x^2 − 3x + 12\n\ng(x) = x^2+7x # the last\n",
    "quoted": '"255*z^2 + (-3)*z + 12"\n"z^2 + 7*z"\n',
}


@pytest.mark.parametrize("name", SPELLINGS)
def test_what_a_tool_prints_is_read_without_a_word(name):
    rows, said = read(SPELLINGS[name])
    assert rows == [A, B] and (said == "" or name == "MATLAB's display")


@pytest.mark.parametrize("length", [5, 40])
def test_what_numpy_wraps(length):
    a = np.random.default_rng(length).integers(1, 3329, length)
    for text in (str(a), repr(a), np.poly1d(a[::-1]), repr(np.poly1d(a[::-1])), np.polynomial.Polynomial(a)):
        assert read(str(text)) == ([a.tolist()], "")


DOUBTS = [
    # The text, how it is read, what is said, the option that settles it, and how it is read then.
    ("0,1,2\n12,-3,255\n", [[0, 1, 2], A], "counts from 0", "--header", [A]),
    ("0,1,2\n12,-3,255\n", [[0, 1, 2], A], "counts from 0", "--no-header", [[0, 1, 2], A]),
    ("12\n-3\n255\n", [[12], [-3], [255]], "3 polynomials", "--columns", [A]),
    ("a,b\n12,0\n-3,7\n255,1\n", [[12, 0], [-3, 7], [255, 1]], "3 polynomials", "--columns", [A, B]),
    ('"","x"\n"1",12\n"2",-3\n"3",255\n', [[12], [-3], [255]], "3 polynomials", "--columns", [A]),
    ("degree,coefficient\n2,1\n1,7\n", [[2, 1], [1, 7]], "2 polynomials", "--columns", [B]),
    (
        "0,5,6,7\n1,6,7,8\n2,7,8,9\n",
        [[0, 5, 6, 7], [1, 6, 7, 8], [2, 7, 8, 9]],
        "counts its lines",
        "--index",
        [[5, 6, 7], [6, 7, 8], [7, 8, 9]],
    ),
    ("3  12 -3 255\n0\n", [A, [0, 0, 0]], "FLINT", "--header", [A, [0, 0, 0]]),
    ("2  5 6\n", [[5, 6]], "FLINT", "--no-header", [[2, 5, 6]]),
    ("10x^2 + 1x^1 + 20", [[32, 1, 16]], "hex", "--base 10", [[20, 1, 10]]),
    ("10x^2 + 1x^1 + 20", [[32, 1, 16]], "hex", "--base 16", [[32, 1, 16]]),
    ("Run 7 of the test\n12 -3 255\n", [A], "title", "--header", [A]),
]


@pytest.mark.parametrize("text, rows, saying, option, settled", DOUBTS)
def test_a_doubt_names_the_option_that_settles_it(text, rows, saying, option, settled):
    read_so, said = read(text)
    assert read_so == rows and saying in said and said.count("\n") == 1
    assert re.search("--(no-)?header" if "header" in option else option.split()[0], said)
    assert read(text, *option.split()) == (settled, "")


@pytest.mark.parametrize(
    "text, rows, saying",
    [
        ("12,-3,255,\n0,7,1,\n", [A, B], "ends with a separator"),
        ("12,-3,255\n,,\n0,7,1\n", [A, B], "line 2 has only empty cells"),
        ("id,c0,c1,c2\n7,12,-3,255\n9,0,7,1\n", [A, B], "column 'id'"),
        ("c0,c1,c2,weight\n12,-3,255,1\n", [A], "column 'weight'"),
        ("[12 -3 255\n 0 7 1]", [A, B], "--length 6"),
        ("[" + "\n ".join([" ".join(["1234567"] * 9)] * 2) + "]", [[1234567] * 18], "--length 9"),
        ('{"seed": 42, "coeffs": [12, -3, 255]}', [A], "seed as 42"),
        ("( 12 -3 255 ... )", [A], "zeros"),
        ("Mod(x^2 + 7*x, x^3 + 1)", [B], "x^3 + 1"),
        ("Mod(1, 17)*x^2 + Mod(7, 17)*x", [B], "modulo 17"),
        ("x\n7\n", [[7]], "--no-header"),
    ],
)
def test_nothing_is_left_out_without_a_word(text, rows, saying):
    read_so, said = read(text)
    assert read_so == rows and saying in said


def test_seals_hex():
    assert read("7FFx^3 + 1x^1 + 3\nA\n0\n") == ([[3, 1, 0, 0x7FF], [10, 0, 0, 0], [0, 0, 0, 0]], "")
    assert read("12x^2 + 15", "--base", 16) == ([[0x15, 0, 0x12]], "")


def test_a_stated_modulus_is_held_against_the_given_one():
    for text in (
        "COEF: [1 2 3] modulus: 3329",
        "[Mod(1, 3329), Mod(2, 3329), Mod(3, 3329)]",
        '{"q": 3329, "a": [1, 2, 3]}',
    ):
        assert read(text, "--mod", Q) == ([[1, 2, 3]], "")
        assert "modulo 3329" in read(text, "--mod", 17)[1]


@pytest.mark.parametrize(
    "a, b, words, length, saying",
    [
        ("[5 6]\n[]", "1 2 3", (), 3, None),
        ("6*x + 5\n0", "1 2 3", (), 3, None),
        ("5 6\n0", "1 2 3", ("--length", 4), 4, None),
        ("5 6", "1 2 3", (), 3, "--length 3"),
        ("6*x + 5\n0", "3*x^2 + 2*x + 1", (), 3, "N is taken to be 3"),
        ("5 6\n0", "[1 2 3]", ("--params", "ml-kem"), 256, "--length 256"),
    ],
)
def test_padding(a, b, words, length, saying):
    done = ringmark(
        "mul", write("a", a), write("b", b), *words, *(() if "--params" in words else ("--mod", Q))
    )
    rows = [[*row, *[0] * (length - len(row))] for row in ([1, 2, 3], [5, 6], [])]
    assert rows_of(done) == [product(row, rows[0]) for row in rows[1 : 2 + a.count("\n")]]
    assert saying in done.stderr if saying else done.stderr == ""


def test_what_is_never_padded_or_cut():
    refuses("mul", write("a", "x^4 + 1"), write("b", "[1 2 3]"), "--length", 4, saying="N is 4")
    refuses("mul", write("a", "[1 2 3 4]"), "b", "--mod", 17, "--form", "ntt", saying="N is 4")
    refuses("mul", write("a", "1\n" * 256), "b", "--params", "ml-kem", saying="--columns")
    refuses("mul", write("a", "x^4000000\n" * 200), "a", "--ring", "plain", saying="more than text may hold")
