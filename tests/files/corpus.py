"""Files as people save them, each with what must come of it. `test_corpus.py` has the rule.

A network is written as its links: "a-b" runs both ways, "a>b" one way, ":2" is a weight, and a
label alone is a node without links. An underscore stands for a space.
"""

import gzip
import itertools
import json
import unicodedata
from typing import NamedTuple

import networkx as nx
from support import workbook, zipped


class Case(NamedTuple):
    content: str | bytes
    options: dict
    network: str | None = None  # after the mend, if there is one
    cause: str | None = None  # a word or two of the error
    mend: dict | None = None


CASES = []


def reads(network, *contents, **options):
    CASES.extend(Case(content, options, network) for content in contents)


def asks(cause, mend, network, *contents, **options):
    CASES.extend(Case(content, options, network, cause, mend) for content in contents)


def refuses(cause, *contents, **options):
    CASES.extend(Case(content, options, None, cause) for content in contents)


# ---- One weighted edge list, saved in every way

LINKS = [("Zoë", "Ash Hill", 1.5), ("Ash Hill", "C#", 2), ("C#", "Zoë", 3), ("C#", "O'Neil", 4)]
FRIENDS = "Zoë-Ash_Hill:1.5 Ash_Hill-C#:2 C#-Zoë:3 C#-O'Neil:4"


def table(row, header=""):
    return header + "".join(row.format(u=u, v=v, w=w, i=i) for i, (u, v, w) in enumerate(LINKS, 1))


CLEAN = table("{u},{v},{w}\n", "Source,Target,Weight\n")
for ending, encoding, pack in itertools.product(
    ["\n", "\r\n", "\r", "\r\r\n"],
    ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"],
    [bytes, gzip.compress],
):
    reads(FRIENDS, pack(CLEAN.replace("\n", ending).encode(encoding)))
reads(
    FRIENDS,
    CLEAN.rstrip(),
    CLEAN + "\x1a",
    CLEAN + "\ufeff" + CLEAN,
    CLEAN.replace("Ash Hill", "Ash\xa0Hill", 1),
    CLEAN.replace("Zoë", unicodedata.normalize("NFD", "Zoë"), 1),
    CLEAN.replace("\n", ",,\n,,,,\n\n"),
    CLEAN.replace("\n", "\n,,kg\n", 1),
    CLEAN.replace(",", " , "),
    CLEAN.replace(",", "|"),
    CLEAN.replace(",", ";").replace(".", ","),
    CLEAN.replace(",", "\t").replace(".", ","),
    CLEAN.replace("1.5", '"1,5"'),
    CLEAN.replace("1.5", "15E-1"),
    "sep=:\n" + CLEAN.replace(",", ":"),
    "Friendships, spring survey\nExported 2024-01-02\n\n" + CLEAN,
    "# " + CLEAN,
    "```csv\n" + CLEAN + "```\n",
    "# a weighted list\n" + table("{u},{v},{w}\n"),
    table(",,{u},{v},{w}\n", ",,from,to,weight\n"),
    table("{u},{v},2020,{w}\n", "character1,character2,book,count\n"),
    table("{w},{v},x,{u}\n", "WEIGHT,TO_ID,note,FROM_ID\n"),
    table('r{i},"{u}","{v}",{w}\n', '"Category"," (from)"," (to)"," (weight)"\n'),
    table("{u},{v},Undirected,{i},,{w}\n", "Source,Target,Type,Id,Label,Weight\n"),
    table("{u},{v},{w},{i}\n", "from,to,weight,km\n"),
    table('{u},{v},"two\n# lines, ""quoted""",{w}\n', "from,to,note,weight\n"),
    table("| {u} | {v} | {w} |\n", "| from | to | weight |\n|:--|---|--:|\n"),
    table('"{u}" "{v}" {w}\n', "from to weight\n---- -- ------\n"),
    table("{u},s{i},t{i},{v},{w}\n", "source_name,source_id,target_id,target_name,weight\n"),
    table('"{i}" "{u}" "{v}" {w}\n', '"from" "to" "weight"\n'),
    table("{u},{v},{{'weight': np.float64({w}), 'note': \"a, b\"}}\n"),
)
reads(FRIENDS, table("{u},{v},{w}\n"), name="links.ncol")
reads("Zoë-Ash_Hill Ash_Hill-C# C#-Zoë C#-O'Neil", CLEAN, weight=False)
UNDECLARED = [
    table("{u},{v},{w}\n"),
    table("{u},{v},{w}\n", "Friendships,,\n"),
    table("{u},{v},{w}\n", "0,1,2\n"),
    table('"{u}" , "{v}" ,"{w}"\n'),
    table('"{u}"   "{v}"\t{w}  # a remark\n'),
    table("“{u}”,“{v}”,{w}\n"),
]
asks("may hold weights", {"weight": 3}, FRIENDS, *UNDECLARED[:2], *UNDECLARED[3:])
reads(FRIENDS, *UNDECLARED, table(",{u},{v},{w}\n"), weight=True)
asks(
    "may hold weights",
    {"weight": "Closeness"},
    FRIENDS,
    table("{u},{v},{w}\n", "Person,Friend,Closeness\n"),
    table("{i},{u},{v},{w}\n", ",Person,Friend,Closeness\n"),
    table("{u},{v},1,{w}\n", "from,to,weight,Closeness\n"),
)

# ---- Labels

NUMBERS, WORDS = "1 2\n2 3\n3 1\n3 4\n", "ash,birch\nbirch,cedar\ncedar,ash\ncedar,elm\n"
PAW, TREES = "1-2 2-3 3-1 3-4", "ash-birch birch-cedar cedar-ash cedar-elm"


def counted(start, step):
    """Each link three times, after a row number or a time."""
    return "".join(f"{start + step * i} {x}\n" for i, x in enumerate(NUMBERS.splitlines() * 3))


reads(
    PAW,
    "# Directed graph\n# From\tTo\n" + (NUMBERS + NUMBERS[-2::-1]).replace(" ", "\t"),
    "# undirected, not directed\n# directed: false\n" + NUMBERS,
    "1\t2\n2\t3\n3 1\n3\t4\n",
    NUMBERS.replace(" ", "\t") * 75 + NUMBERS,
    "   1    2\n   2    3 \n#3 9\n   3    1\n\n   3    4\n% the end\n",
    "My network of friends\n" + NUMBERS,
    "Who eats whom from spring to fall\n" + NUMBERS,
    "Friends in the spring\nwho whom\n" + NUMBERS,
    "u v\n" + NUMBERS,
    "# 1\n1 2\n# 2\n2 3\n3 1\n3 4\n",
    '"from" "to"\n' + "".join(f'"{i}" {x}\n' for i, x in enumerate(NUMBERS.splitlines(), 1)),
    "My friends\n\tu\tv\n" + counted(0, 1).replace(" ", "\t"),
    "1.0,2.0\n2.0,3.0\n3.0,1.0\n3.0,4.0\n",
    "1,2.0\n2,3.0\n3,1.0\n3,4.0\n",
    "'1','2'\n'2','3'\n'3','1'\n'3','4'\n",
    "1 2 5\n2 3 5\n3 1 5.0\n3 4 5\n",
    "1 2 friend\n2 3 foe\n3 1 foe\n3 4 friend\n",
    "u,v,year,id\n1,2,2020,0\n2,3,2021,1\n3,1,2021,2\n3,4,2022,3\n",
    "eater,eaten,row\n1,2,1\n2,3,2\n,,3\n3,1,4\n3,4,5\n",
    "id,node1,node2\n1,1,2\n2,2,3\n3,3,1\n4,3,4\n",
    "start,end\n" + NUMBERS.replace(" ", ","),
)
reads(TREES, *(x + WORDS for x in ("", "FROM,TO\n", "node1,node2\n", "u,v\n", "Trees\n", "#t\n")))
reads("a-b b-c c-d", "winner,team1,team2\na,a,b\nc,b,c\nd,d,c\n")
reads("'007'-'7' '7'-'07'", "007 7\n7 07\n")
reads("'1'-'2' '2'-'02' '02'-'+1'", "1;2\n2;02\n02;+1\n", label=True)
reads("5--1 -1-99999999999999999999", "5 -1\n-1 99999999999999999999\n")
reads("0-30000000 30000000-9007199254740993", "0 30000000\n\n30000000 9007199254740993\n")
reads("node1-node2 node2-node3", "node1,node2\nnode2,node3\n")
reads("a-b c-d", "a b\nc d\n")
reads("0-1 1-2", "0 1\n1 2\n")
reads("source-a a-sink", "source a\na sink\n")
reads("C#-F# F#-#go", "C# F#\nF# #go\n")
reads("B-C A-C", "# A\nB C\n# B\nA C\n")
reads("Room_#_5-Hall Hall-Room_#_6", "Room # 5,Hall\nHall,Room # 6\n")
reads("a-#USA a-A", "a,#USA\na,A\n")
reads("ZA-NA NA-AO", "from,to\nZA,NA\nNA,AO\n")
reads("Lee,_Ann-Ray,_Bo Ray,_Bo-Fox,_Cy", "Lee, Ann;Ray, Bo\nRay, Bo;Fox, Cy\n")
reads('a_"b"-c\\ c\\-5"_nail', '"a ""b""",c\\\nc\\,5" nail\n')
reads("'t_Hooft-Bohr Bohr-Dirac", "'t Hooft,Bohr\nBohr,Dirac\n")
reads("x|1-y|2 y|2-z|3", "x|1 y|2\ny|2 z|3\n")
reads("a-b b-c", "a,b,x;y\nb,c,z;w\n")
reads("Аня-Боря", "Аня,Боря\n".encode("cp1251"), encoding="cp1251")
POLISH = "from,to\nŁucja Żółtek,Paweł Gęsior\nPaweł Gęsior,Michał Śliwka\n".encode("cp1250")
reads("Łucja_Żółtek-Paweł_Gęsior Paweł_Gęsior-Michał_Śliwka", POLISH)
reads("Renée-François François-Chloé", "Renée;François\nFrançois;Chloé\n".encode("cp1252"))
reads("a-b b-é", "a b\n" * 60_000 + "b é\n", repeats="once")

for slip, cause in [("NA", "missing"), ("Elm", "one node"), ("elm.", "one node")]:
    asks(cause, {"label": True}, f"{TREES} ash-{slip}", f"{WORDS}ash,{slip}\n")
for slip in ("Total", "1.23457E+17", "ash, elm", "Source: us", "Who else?", "elm # new"):
    asks("node", {"label": True}, f"{TREES} ash-{slip.replace(' ', '_')}", f'{WORDS}ash,"{slip}"\n')
asks("among integers", {"label": True}, "'1'-'2' '2'-'3' all-'3'", "1 2\n2 3\nall 3\n")
asks("line 5: one end", {"missing": "skip"}, TREES, WORDS + "oak\n", WORDS + "oak,\n")
asks("line 5: one end", {"missing": "skip"}, TREES, WORDS + "oak,NA\nNA,NA\n")
asks("line 5: one end", {"missing": "skip"}, PAW, NUMBERS.replace(" ", ",") + "#N/A,4\n")
asks("line 6: one end", {"missing": "skip"}, FRIENDS, CLEAN + "Total,,10.5\n")
refuses("line 50001:", "".join(f"{node} {node + 1}\n" for node in range(50_000)) + "7\n")
refuses("node", "[1, 2]\n[2, 3]\n", "(0, 0) (0, 1) {}\n(0, 1) (1, 1) {}\n")

# ---- Headers, comments, separators and columns

asks("line 1: .*header", {"header": 1}, TREES, "Person,Friend\n" + WORDS, "ash\n" + WORDS)
asks("line 1: .*header", {"header": 1}, TREES, "ash oak\n" + WORDS)
asks("line 1: .*header", {"header": 0}, TREES + " oak-yew", "oak,yew\n" + WORDS)
asks("line 1: .*header", {"header": 1}, PAW, "4\n" + NUMBERS, "4 4\n" + NUMBERS)
asks("line 1: .*header", {"header": 1}, PAW, "4 4 4\n" + NUMBERS)
asks("line 1: .*header", {"header": 1}, PAW, "0,1\n" + NUMBERS.replace(" ", ","))
reads(TREES, "Person,Friend\n" + WORDS, header=True)
asks("may be a link", {"comments": ""}, "#a-b b-c", "#a,b\nb,c\n")
asks("line 5: .*may be a link", {"comments": "#"}, TREES, WORDS + "#elm,oak\n")
asks("line 5: .*may be a link", {"comments": "%"}, TREES, WORDS + "% fat,elm\n")
asks("no links", {"comments": ""}, "#a-#b #b-#c", "#a #b\n#b #c\n")
asks("more than one way", {"separator": " "}, "a-x:0.5 b-y:2.5", "a x 0,5\nb y 2,5\n", weight=3)
for start, step in ((0, 1), (31220, 20), (1577836800, 60)):
    asks("may hold weights", {"columns": (2, 3)}, PAW, counted(start, step))
asks("ends", {"columns": (1, 3)}, "a-b b-c", "a pp b\nb pp c\n")
asks("may hold", {"columns": (1, 3)}, "1-2 2-3", "1 -> 2\n2 -> 3\n")
asks("ends", {"columns": (2, 3)}, "a-b b-c", "0,a,b\n1,b,c\n")
asks("ends", {"columns": (1, 2)}, PAW, "id,friend,city\n1,2,Rome\n2,3,Oslo\n3,1,Bern\n3,4,Bern\n")
for times in ("start,end", "from,to"):
    years = f"who,whom,{times}\na,b,2001,2004\nb,c,2004,2009\n"
    asks("ends", {"columns": (1, 2)}, "a-b b-c", years)
reads("2-3", "film,star,foil\n1,2,3\n", columns=("Star", "foil"), weight=False)
for mark in ",;\t ":
    rows = [("owl", "rat", "seen from dawn to dusk"), ("rat", "fly", "seen by the pond")]
    reads("owl-rat rat-fly", "".join(mark.join(row) + "\n" for row in rows), columns=(1, 2))
refuses("too many", WORDS + "Lee, Ann,ash\n", "from,to,weight\na,b,1,5\n")
refuses("line 3: .*too many", "Rome Oslo\nOslo Bern\nNew York Rome\n")
refuses("line 301: .*too many", "1 2\n" * 300 + "1 2 3\n")
refuses("line 5: a quote", WORDS + '"oak,ash\nash,yew\n')
LONG = "".join(f"n{node},n{node + 1}\n" for node in range(20_000))
refuses("line 20001: .*one node", LONG + '"oak,ash\nash",yew\n', LONG + "1.23457E+17,n1\n")
refuses("ends", "Id,Label\n1,Ann\n2,Bo\n", ",Ann,Bo,Cy\n")
refuses("no links", "", "source,target\n", "# nothing\n")

# ---- Weights

reads("a-b:0.5 b-c:2.25", "a b 0,5\nb c 2,25\n", "a b\t.5\nb c\t2.25\n", weight=True)
reads("a-b:1234.5 b-c:2000", "a;b;1.234,5\nb;c;2.000\n", "a;b;1 234,5\nb;c;2000\n", weight=True)
reads("a-b:1234.5 b-c:2000", 'a,b,"1,234.5"\nb,c,"2,000"\n', weight=True)
reads("a-b:1.234 b-c:0.25", "a b 1.234\nb c 2.5d-1\n", "a b 1.234D+00\nb c .25\n", weight=True)
asks("two ways", {"decimal": ","}, "a-b:1.234 b-c:2", "a;b;1,234\nb;c;2\n", weight=True)
asks("two ways", {"decimal": ","}, "a-b:1234 b-c:2", "a;b;1.234\nb;c;2\n", weight=True)
reads("a-b:7 b-c:8", "a b 2 7\nb c 3 8\n", weight=4)
reads("a-b:7 b-c:8", "from,to,weight,km\na,b,2,7\nb,c,3,8\n", weight="KM")
reads("a-b:2 b-c c-a:3", "a b 2\nb c\nc a 3\n", name="links.ncol")
reads("a-b:2 b-c c-a:3", "a b {'weight': 2}\nb c {}\nc a {'weight': 3}\n")
reads("a-b:2 c", "from,to,weight\na,b,2\nb,c,0\n", "from,to,w\na,b,2\nb,c,no\n")
reads("a-b b-c", "from,to,weight\na,b,\nb,c,\n")
asks("line 3: no weight", {"missing": "skip"}, "a-b:2 c", "from,to,weight\na,b,2\nb,c,\n")
asks("line 3: the weight", {"weight": False}, "a-b b-c", "from,to,weight\na,b,2\nb,c,-1\n")
for bad in ("NaN", "5%", "1e200", "inf"):
    refuses("line 3:", f"from,to,weight\na,b,1\nb,c,{bad}\n")
refuses("line 2: .*decimal mark", "a;b;1,5\nb;c;2.5\n", weight=True)
refuses("no such weights.*weight=3", "a b 2 7\nb c 3 8\n", weight=True)
refuses("no such weights", NUMBERS, "from,to,year\na,b,1999\n", weight=True)
refuses("no column 'km'.*'Weight'", CLEAN, weight="km")
PAIRS = [*itertools.combinations(range(1, 5), 2)]
for codes in ((0, 1), (0.0, 1.0), (False, True), ("no", "yes"), "NY", ("NA", 1), ("", "x")):
    ties = "ego,alter,likes\n" + "".join(f"{u},{v},{codes[v == u + 1]}\n" for u, v in PAIRS)
    asks("'likes' may", {"weight": "likes"}, "1-2 2-3 3-4", ties, missing="skip")
ties = "ego,alter,tie\n" + "".join(f"{u},{v},{('none', 'pal')[v == u + 1]}\n" for u, v in PAIRS)
asks("'tie' may", {"weight": False}, "1-2 1-3 1-4 2-3 2-4 3-4", ties)
ties = "\n".join(nx.generate_gml(nx.Graph([(u, v, {"likes": int(v == u + 1)}) for u, v in PAIRS])))
asks("'likes' may", {"weight": "likes"}, "1-2 2-3 3-4", ties)

# ---- Direction and repeats

reads("1>2 2>3 3>1 3>4", NUMBERS, directed=True)
reads("2>1 3>2 1>3 4>3", NUMBERS, directed=True, reverse=True)
reads("b>a", "Target,Source\na,b\n", directed=True)
reads("a>b b>c c>b", "Source,Target,Type\na,b,Directed\nb,c,Undirected\n")
asks("'Gerichtet'", {"directed": True}, "a>b b>c", "from,to,type\na,b,Gerichtet\nb,c,Gerichtet\n")
asks("line 1: .*direction", {"directed": False}, "1-2 2-3", "# directed\n1 2\n2 3\n3 2\n")
asks("line 1: .*direction", {"directed": True}, "a>b", "Directed ties\nfrom,to\na,b\n")
asks("direction", {"directed": True}, "1>2:4 2>3", "# directed, weighted\n1 2 4\n2 3 1\n")
asks("reversed", {"directed": True}, "b>a", "a b\n", reverse=True)
asks("2 times", {"repeats": "once"}, "1-2 2-3", "1 2\n2 3\n1 2\n")
asks("2 times", {"repeats": "count"}, "1-2:2 2-3", "1 2\n2 3\n2 1\n")
asks("2 times", {"directed": True}, "1>2 2>3 2>1", "1 2\n2 3\n2 1\n")
for how, weight in (("sum", 6), ("mean", 3), ("max", 4)):
    asks("2 times", {"repeats": how}, f"a-b:{weight} b-c:3", "u,v,w\na,b,2\nb,c,3\nb,a,4\n")
reads("a-b:2 b-c:3", "u,v,w\na,b,2\nb,a,2\nb,c,3\n", repeats="once")
reads("1-2:2 2-3", "1 2\n2 1\n2 3\n", repeats="sum")
reads("1-2:2 2-3", "20 1 2\n40 2 1\n60 2 3\n", columns=(2, 3), repeats="count")

# ---- KONECT

reads("1>2 2>3 3>1 3>4", "% asym unweighted\n" + NUMBERS)
reads(PAW, "% asym unweighted\n" + NUMBERS, directed=False)
reads(PAW + " 5 6", "% sym unweighted\n% 4 6 6\n" + NUMBERS)
reads("L1-R1 L1-R2 L2-R1 L3", "% bip unweighted\n% 3 3 2\n1 1\n1 2\n2 1\n")
reads("1-2:2 2-3:3", "% sym posweighted\n1 2 2 99\n2 3 3 98\n")
reads("1>2:2.5 2>1:4", "% asym multiposweighted\n1 2 2\n1 2 0.5\n2 1 4\n")
reads("1-2 2-3", "% sym dynamic\n3 1 -1 50\n1 2 +1 10\n2 3 +1 90\n2 3 -1 20\n1 3 +1 30\n")
for rows in ("1 2\n2 1\n2 3\n1 2\n", "1\t2\n2\t1\n2\t3\n1\t2\n", "1 2 2 70\n2 3 1 80\n1 2 1 90\n"):
    for repeats, network in ((None, "1-2:3 2-3"), ("count", "1-2:3 2-3"), ("once", "1-2 2-3")):
        reads(network, "% sym positive\n" + rows, repeats=repeats)
refuses("9 links are declared", "% sym unweighted\n% 9 3 3\n1 2\n", "# Nodes: 3 Edges: 9\n1 2\n")

# ---- Matrices

STAR = "a-b a-c"
reads(
    STAR,
    ",a,b,c\na,0,1,1\nb,1,0,0\nc,1,0,0\n",
    ",c,a,b\na,1,0,1\nb,0,1,0\nc,0,1,0\n",
    "#DIV/0!,c,a,b\na,1,0,1\nb,0,1,0\nc,0,1,0\n",
    "#,c,a,b\na,1,0,1\nb,0,1,0\nc,0,1,0\n",
    ",C,A,B\na,1,0,1\nb,0,1,0\nc,0,1,0\n",
    "a,b,c\n0,1,1\n1,0,0\n1,0,0\n",
    "a,0,1,1\nb,1,0,0\nc,1,0,0\n",
    '"a" "b" "c"\n"a" 0 1 1\n"b" 1 0 0\n"c" 1 0 0\n',
    ",V1,V2,V3\na,0,1,1\nb,1,0,0\nc,1,0,0\n",
    "from/to,a,b,c\na,-,1,1\nb,1,NA,0\nc,1,0,x\n",
    ",a,b,c\na,,x,x\nb,x,,\nc,x,,\n",
    "| | a | b | c |\n|--|--|--|--|\n| a | 0 | 1 | 1 |\n| b | 1 | 0 | 0 |\n| c | 1 | 0 | 0 |\n",
)
for a, b, c in (("Al Roe", "Bo Poe", "Cy Doe"), ("1 Al", "2 Bo", "3 Cy"), "xyz"):
    links = f"{a}-{b}|{a}-{c}".replace(" ", "_").replace("|", " ")
    reads(links, f",{a},{b},{c}\n{a},0,1,1\n{b},1,0,0\n{c},1,0,0\n")
for diagonal in ("0", "", "NaN"):
    full = "x,7,2,5\n7,x,3,4\n2,3,x,1\n5,4,1,x\n".replace("x", diagonal)
    reads("0-1:7 0-2:2 0-3:5 1-2:3 1-3:4 2-3", full)
reads("a>b:2 b>a:3", ",a,b\na,0,2\nb,3,0\n")
reads("a-b:7 a-c:2 b-c:3", ",a,b,c\na,0,7,2\nb,7,0,3\nc,2,3,0\n")
asks("triangle", {"directed": False}, STAR, "a,0,1,1\nb,0,0,0\nc,0,0,0\n", ",a,b,c\na\nb,1\nc,1,0")
asks("header", {"header": 1}, "1-2 2-3", "0,1,2,3\n1,0,1,0\n2,1,0,1\n3,0,1,0\n")
asks("line 3: .*gap", {"missing": "skip"}, "a>b a>c c>a", ",a,b,c\na,0,1,1\nb,NA,NA,NA\nc,1,0,0")
asks("line 3: .*gap", {"missing": "skip"}, "a-c b", ",a,b,c\na,0,0,1\nb,0,0,\nc,1,0,0\n")
OTHER_NAMES = ",e,f,g\na,0,1,1\nb,1,0,0\nc,1,0,0\n"
asks("matrix", {"format": "matrix"}, STAR, OTHER_NAMES)
asks("matrix", {"format": "biadjacency"}, "a-f a-g b-e c-e", OTHER_NAMES)
asks("matrix", {"format": "biadjacency"}, "a-e b-e b-f c-f", ",e,f\na,1,0\nb,1,1\nc,0,1\n")
asks("matrix", {"format": "biadjacency"}, "L0-R0 L1-R1 L2-R2 L2-R3", "1 0 0 0\n0 1 0 0\n0 0 1 1\n")
reads("a-e:2 b-f:3 b-g", "who,e,f,g\na,2,0,0\nb,0,3,1\n", format="biadjacency")
reads("L1-R1:2 L2-R1 L2-R2:3", ",1,2\n1,2,0\n2,1,3\n", format="biadjacency")
refuses("3 columns, but 2 rows", ",a,b,c\na,0,1,1\nb,1,0,0\n")
refuses("totals", ",a,b,c\na,0,1,1\nb,1,0,0\nc,1,0,0\nSum,2,1,1\n")
refuses("'b' has no place", ",a,b,c\na,0,1,1\nb,1,0,0\nb,1,0,0\n", "a,0,1,1\nb,1,0,0\nb,1,0,0\n")
refuses("two columns", ",e,e\na,1,0\nb,1,1\n", format="biadjacency")
refuses("'Total'", ",a,b,Total\na,0,1,1\nb,1,0,1\nTotal,1,1,0\n")
refuses("line 1: 'n=2'", "0,n=2,0,2\n2,0,3,0\n0,3,0,1\n2,0,1,0\n")

# ---- Adjacency lists

LISTS = {"format": "adjlist"}
reads(STAR + " d", "a b c\nb a\nc a\nd\n", name="links.adjlist")
reads(STAR, "a: b, c\nb: a\nc: a\n", "a: b c\nb:\nc:\n", "a,b,c\nb,a,NA\nc,a,NA\n", **LISTS)
asks("too many", LISTS, "a-b b-c b-d d-e d-a", "a;b\nb;c;d\nd;e;a\n")
asks("may hold", LISTS, "1-2 1-3 1-4 2-3 3-4", "1 2 3 4\n2 1 3\n3 1 2 4\n4 1 3\n")
asks("ends", LISTS, "1-2 1-3 2-3 2-4 2-5", "id,pick1,pick2,pick3\n1,2,3,\n2,3,4,5\n")
asks("ends", LISTS, "al-bo al-cy al-di bo-cy", "name,pal1,pal2,pal3\nal,bo,cy,di\nbo,cy,,\n")
asks("ends", LISTS, "al-bo al-cy bo-di", "name,friend1,friend2\nal,bo,cy\nbo,di,\n")
asks("ends", LISTS, STAR, "Wave:,2\nage,name,pick 1,pick 2,pick 3\n31,a,b,c,\n45,b,a,,\n28,c,a,,")
asks("no pick", {"missing": "skip"}, "1-2 1-3", "id,p1,p2\n1,2,3\n2,-99,\n3,-99,\n", **LISTS)
refuses("labels hold spaces", "#x.py\n# GMT Fri Jan 1\n# \nAl Roe Bo Poe\nBo Poe\n")
refuses("line 2: .*no label", "a 1\nb {}\n", **LISTS)
refuses("line 2: .*may be a link", "a,#b,c\n#b,c\nc,a\n", **LISTS)

# ---- Matrix Market and Pajek

MATRIX = "%%MatrixMarket matrix coordinate "
reads(
    "1-2 2-3",
    "%MatrixMarket MATRIX coordinate pattern Symmetric\n% note\n\n3 3 2\n2 1\n3 2",
    MATRIX + "unsigned-integer symmetric\n3 3 2\n2 1 1\n3 2 1\n",
    MATRIX + "pattern symmetric\n% 3 3 2\n2 1\n3 2\n",
    MATRIX + "real symmetric\n% note\n% 2 3 3\n2 1 1\n3 2 1\n",
    MATRIX + "real symmetric\n3 3 3\n2 1 1,0\n3 2 1\n3 1 0.0\n",
    "*partition p\n*vertices 3\n1\n1\n2\n*network n\n*vertices 3\n*edges\n1 2\n2 3\n",
    '*Vertices 3\n*Arcs :1 "none"\n*Edges :2 "all"\n1 2\n*Edgeslist :2\n2 3\n',
    "% note\n*Network x\n*vertices 3\n*Arcs\n*Edges\n1 2 c Red\n2 3 1 c Blue\n",
    "*Vertices 3\n*Edgeslist\n2 1 3\n*Partition p\n*Vertices 3\n1\n1\n2\n",
    "*Vertices 3\n*Matrix\n0 1 0\n1 0 1\n0 1 0\n",
)
reads("1>2 2>1", MATRIX + "pattern symmetric\n2 2 1\n2 1\n", directed=True)
reads("1>2:2 2>3 3>1", MATRIX + "pattern general\n3 3 4\n1 2\n2 3\n1 2\n3 1\n")
reads("1>2:1.5 2>1:0.2", MATRIX + "real general\n2 2 3\n1 2 1.5D+00\n2 1 2.0d-01\n1 1 0.0D+00\n")
reads("1-2:0.3", MATRIX + f"real general\n2 2 2\n1 2 0.3\n2 1 {0.1 + 0.2}\n")
reads("1>2:0.3 2>1:0.30001", MATRIX + "real general\n2 2 2\n1 2 0.3\n2 1 0.30001\n")
reads("1-2 2-3", "1 2\n2 3\n", name="links.mtx", format="edgelist")
reads("1>2 2>1 2>3", "*Vertices 3\n*Edges\n1 2\n*Arcs\n2 3\n")
reads("Ash_Hill-B:2 Ash_Hill-'3':3", '*Vertices 3 1\n1 Ash Hill 0.1 0.2\n2 "B" box\n*Matrix\n2 3\n')
RELATIONS = '*Vertices 3\n1 "oak" font Serif\n2 elm fos 12\n3 "ash" fos 12\n'
RELATIONS += '*Arcs :1 "likes"\n1 2 5\n*Arcs :2 "dislikes"\n2 3 7\n*Edges :1\n3 1 2\n'
asks("2 relations", {"part": "likes"}, "oak>elm:5 ash>oak:2 oak>ash:2", RELATIONS)
reads("elm>ash:7 oak", RELATIONS, part=2)
reads("oak>elm:5 ash>oak:2 oak>ash:2 elm>ash:7", RELATIONS, part="all")
asks("2 relations", {"part": 2}, "1-2:3", "*Vertices 2\n*Matrix\n0 1\n1 0\n*Matrix\n0 3\n3 0\n")
refuses("too large", MATRIX + "pattern general\n1000000000000 1000000000000 1\n1 2\n")
refuses("too large", MATRIX + "pattern general\n9 9 1000000000000\n1 2\n", "*Vertices 10000000000")
refuses("square", MATRIX + "pattern general\n3 4 1\n1 2\n")
refuses("declared", *(MATRIX + f"pattern general\n3 3 {n}\n1 2\n2 3\n" for n in (1, 3)))
refuses("line 3: no node", MATRIX + "pattern general\n3 3 1\n0 2\n", "*Vertices 2\n*Edges\n1 3\n")
refuses("banner", MATRIX + "complex general\n3 3 1\n1 2 1 1\n", "1 2\n2 3\n", format="mtx")
refuses("line 4: .*one network", "*Vertices 2\n*Edges\n1 2\n*Network second\n")
refuses("too few", "*Vertices 2\n*Matrix\n0 1\n1\n")
refuses("no node", "*Vertices 2\n*Matrix\n0 1\n1 0 0\n")

# ---- GML, GraphML, GEXF, JSON and graph6

GML = "graph [\nnode [ id 1 ]\nnode [ id 2 ]\n{}\n]\n"
GRAPHML = (
    '<graphml>\n<graph edgedefault="undirected"><node id="1"/><node id="2"/>\n{}</graph></graphml>'
)
GEXF = (
    '<gexf><graph><nodes><node id="1" label="Ann"/><node id="2" label="Bo"/></nodes>'
    "<edges>{}</edges></graph></gexf>"
)
EDGE, LINK = '<edge source="1" target="2"/>', GML.format("edge [ source 1 target 2 ]")
UNUSED = '<node id="2"><attvalues><attvalue id="0" value="[0.5, 1.5]"/></attvalues></node>'
reads(
    "1-2",
    'Creator "x"\ngraph\n[\n# note\nnode [ id 1 graphics [ x 1 ] ] node [ id 2 ]\n'
    "edge [ source 1 target 2 ] edge [ source 2 target 1 ] ]",
    '\n<?xml version="1.0"?>' + GRAPHML.format(f'<data key="d"><y:node/></data>{EDGE}'),
    GEXF.format(EDGE).replace("<gexf>", '<gexf xmlns="http://www.gexf.net/1.1draft">'),
    GEXF.format(EDGE).replace("<graph>", '<graph mode="dynamic">'),
    GEXF.format(EDGE).replace('<node id="2" label="Bo"/>', UNUSED),
    '{"nodes": [{"id": 1}, {"id": 2}], "edges": [{"from": 1, "to": 2}]}',
    '{"nodes": [{"id": 1}, {"id": 2}], "links": [{"source": 0, "target": 1}]}',
)
reads("1-2:2", GML.format("multigraph 1 " + "edge [ source 1 target 2 ] " * 2))
reads("1-2:2.5", GEXF.format('<edge source="1" target="2" weight="2.5"/>'))
reads("1-2:2.5", GML.format("edge [ source 1 target 2 value 2.5 ]"))
ONE_ARC = '<edge source="1" target="3" {}/>' + EDGE
reads("1>2 2>1 1>3", GRAPHML.format('<node id="3"/>' + ONE_ARC.format('directed="true"')))
ONE_ARC = GEXF.format(ONE_ARC.format('type="directed"')).replace("<nodes>", '<nodes><node id="3"/>')
reads("1>2 2>1 1>3", ONE_ARC)
reads("1>2 1>3", ONE_ARC.replace("<graph>", '<graph defaultedgetype="directed">'))
reads("1-2 1-3", ONE_ARC, directed=False)
DYNAMIC = GEXF.replace("<graph>", '<graph mode="dynamic">')
DYNAMIC = DYNAMIC.format('<edge source="1" target="2">{}</edge>')
TIMES = "".join(f'<attvalue for="weight" value="{x}" timestamp="{x}"/>' for x in (9, 1))
asks("time", {"repeats": "sum"}, "1-2:10", DYNAMIC.format(f"<attvalues>{TIMES}</attvalues>"))
asks("time", {"repeats": "once"}, "1-2", DYNAMIC.format('<spells><spell start="1"/></spells>'))
reads(
    "Łódź-b:2.5",
    '<?xml version="1.0" encoding="ISO-8859-2"?><graphml>'
    '<key id="d0" for="edge" attr.name="Weight"><default>2.5</default></key><graph>'
    '<node id="Łódź"/><node id="b"/><edge source="Łódź" target="b"/></graph></graphml>'.encode(
        "l2"
    ),
)
for name, codec in (("ISO-8859-16", "iso8859-16"), ("UTF-16", "utf-8")):
    xml = f'<?xml version="1.0" encoding="{name}"?>' + GRAPHML.format(EDGE)
    reads("'1'-Brașov", xml.replace('"2"', '"Brașov"').encode(codec))
for doctype in ("", '<!DOCTYPE graphml SYSTEM "graphml.dtd">'):
    reads(
        "André-Zoë&eacute;",
        doctype + '<graphml><!-- &odd; --><graph><node id="Andr&eacute;"/>'
        '<node id="n1"><data key="name">Zo&euml;<![CDATA[&eacute;]]></data></node>'
        '<edge source="Andr&#233;" target="n1"/></graph></graphml>',
    )
for label in ("C:\\", "a\\\\", "\x1b[0m", "\x92", 'say "hi"', "AT&T &amp; &copy", "a\\ ] b"):
    lines = [*nx.generate_gml(nx.Graph([("x" + label, "y"), ("y", "z")]))]
    reads(f"x{label.replace(' ', '_')}-y y-z", "\n".join(lines), " ".join(lines))
reads(
    'the_\\"top\\"_list-b\\',
    'graph [ node [ id 1 label "the \\"top\\" list" ] node [ id 2 label "b\\" x 1 y "c" ] '
    "edge [ source 1 target 2 ] ]",
)
NAMED = (
    '<graphml><key id="k" for="node" attr.name="Name"/><graph>'
    '<node id="{0}"><data key="k">Ann</data></node><node id="{1}"><data key="k">Bo</data></node>'
    '<edge source="{0}" target="{1}"/></graph></graphml>'
)
YED = (
    '<graphml><key id="d6" for="node" yfiles.type="nodegraphics"/><graph>'
    '<node id="n0"><data key="d6"><y:ShapeNode><y:Fill/><y:NodeLabel>Ann<y:LabelModel>'
    "<y:SmartNodeLabelModel/></y:LabelModel></y:NodeLabel></y:ShapeNode></data></node>"
    '<node id="n1"><data key="d6"><y:ShapeNode><y:NodeLabel hasText="false"/>'
    "<y:NodeLabel>Bo</y:NodeLabel></y:ShapeNode></data></node>"
    '<edge source="n0" target="n1"/></graph></graphml>'
)
D3 = '{"nodes": [{"name": "Ann"}, {"name": "Bo"}], "links": [{"source": 0, "target": 1}]}'
reads("Ann-Bo", NAMED.format("n0", "n1"))
reads("Ann-Bo", NAMED.format(1, 2), YED, GEXF.format(EDGE), D3, label=True)
reads("1-2", NAMED.format(1, 2))
reads("n0-n1", YED)
reads("0-1", D3)
TOWNS = LINK.replace("id 1", 'id 1 label "a" town "Rome"').replace("id 2", "id 2 label b town Oslo")
for label, network in ((True, "a-b"), ("Town", "Rome-Oslo"), ("id", "1-2"), (False, "1-2")):
    reads(network, TOWNS, label=label)
asks("no attribute 'city'", {"label": "town"}, "Rome-Oslo", TOWNS, label="city")
for key, said in (("key", {"options": {"type": "directed"}}), ("name", {"graph": {"directed": 1}})):
    links = [{"source": "1", "target": "0", "key": 0, "value": value} for value in (1, 4)]
    content = json.dumps({"nodes": [{key: "1"}, {key: "0"}], "edges": links} | said)
    reads("1>0:5", content, repeats="sum")
JSON = '{"nodes": [{"id": "a"}, {"id": "b"}], "links": [{"source": "b", "target": "a"%s}]}'
reads("b>a", JSON % "", directed=True)
refuses("no weight", JSON % ', "weight": null')
for name in ("graphs.g6", "graphs"):
    asks("3 graphs", {"part": 3}, "0-3 1-3 2-3", "Cl\nC~\nCF\n", name=name)
refuses("line 4: no node", GML.format("edge [ source 1 target 7 ]"), GML.format("edge [ source 1]"))
refuses("no node", GEXF.format('<edge source="1" target="7"/>'), JSON.replace('"a"%s', '"c"'))
refuses("two nodes", GML.format("node [ id 2 ]"), GEXF.format("").replace('"2"', '"1"'))
refuses("line 4: expected", GML.format('node [ id 3 label "x ]'), GML.format("node [ id 3 id 4 ]"))
refuses("one graph", LINK[:-3], LINK * 2, GRAPHML.format("</graph><graph>"), "<?x?><svg/>")
refuses("line 3: broken XML", GRAPHML.format(EDGE.replace("/", "")))
refuses("line 2: broken XML", '<!DOCTYPE g SYSTEM "g.dtd">\n<graphml a="&nope;"/>')
refuses("line 3: a hyperedge", GRAPHML.format("<hyperedge/>"))
refuses("entities", '<!DOCTYPE g [<!ENTITY a "aa">]><graphml/>')
refuses("not node-link", '{"elements": []}', '{"nodes": 3, "links": []}')
refuses("JSON is broken", f"```json\n{D3}\n```", f"// by us\n{D3}")
refuses("line 2", '{"nodes": [],\n"links": [}')
refuses("graph6", ">>graph6<<D?\n")
refuses("header option", LINK, header=1)

# ---- Formats that are not read

refuses("DOT", "/* by igraph */\ngraph {\n0 -- 1;\n}\n", "digraph G {\na -> b\n}\n")
refuses("TGF", "1 Ann\n2 Bo\n#\n1 2\n")
refuses("DIMACS", "c note\np edge 3 2\ne 1 2\ne 2 3\n")
refuses("DL", "dl n=3\ndata:\n1 2\n", "DL nr=2, nc=2\ndata:\n1 2\n", "DL\nN=2\nDATA:\n0 1\n1 0\n")
refuses("sparse6", ":Fa@x^\n")
refuses("LGL", "# 1\n2 5\n3 1\n# 2\n3 4\n")
refuses("not text", bytes(range(256)))

# ---- Zips and workbooks

reads(
    "1-2",
    zipped({"a/net.gml": LINK, "a/": "", "__MACOSX/a/._net.gml": "x", "README": "1 2\n2 3\n"}),
    zipped({"net.gml": LINK, "net.txt": "The network of two friends."}),
    zipped({"net.adjlist": "1 2\n2\n", "readme.html": "<html/>"}),
    zipped({"net.gml.gz": gzip.compress(LINK.encode())}),
)
SEVERAL = zipped({"one.gml": LINK, "two.csv": "1,2\n2,3\n"})
asks("2 files", {"part": "two.csv"}, "1-2 2-3", SEVERAL)
asks("2 files", {"part": "one.gml"}, "1-2", SEVERAL, part="three")
refuses("no network", zipped({"README": "Hello"}))
refuses("damaged", SEVERAL[:40] + SEVERAL[60:], gzip.compress(NUMBERS.encode())[:-6], part=1)
refuses("damaged", b"PK\x03\x04" + bytes(40), zipped({"xl/workbook.xml": "<a/>"}))
SHEET = [["from", "to", "weight"], ["Lee, Ann", "two\nlines", 1.234], ["Lee, Ann", "Bo", 2]]
BOOK = workbook(Notes=[["Collected in spring"]], Empty=[], Links=SHEET)
LEE = "Lee,_Ann-two_lines:1.234 Lee,_Ann-Bo:2"
asks("2 sheets", {"part": "Links"}, LEE, BOOK, zipped({"book.xlsx": BOOK}))
NODEXL = [["", "", "Visual Properties", "Do Not Edit"], ["Vertex 1", "Vertex 2", "Colour", "ID"]]
for header in (None, 2):
    reads("a-b b-c", workbook(Edges=[*NODEXL, ["a", "b", "", 3], ["b", "c", "", 4]]), header=header)
refuses("line 5: one end", workbook(Links=[*SHEET, [], ["Total", "", 3]]))
refuses("formula in cell B2", workbook(Matrix=[["", "a", "b"], ["a", "=1-1", 1], ["b", 1, 0]]))
