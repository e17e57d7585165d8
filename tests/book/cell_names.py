"""Which global names a cell binds, and which it needs from other cells."""

import ast
import symtable

SCOPES = ast.FunctionDef | ast.Lambda | ast.ListComp | ast.SetComp | ast.DictComp | ast.GeneratorExp


def _globals_read(table):
    read = {s.get_name() for s in table.get_symbols() if s.is_global() and s.is_referenced()}
    return read.union(*map(_globals_read, table.get_children()))


class Cell(ast.NodeVisitor):
    """`reads` holds the names used before the cell has bound them, and `late` those that its
    functions look up whenever they are called."""

    def __init__(self, source):
        self.binds, self.reads, self.late = set(), set(), {}
        self.visit(ast.parse(source))
        self.reads |= set().union(*self.late.values()) - self.binds

    def visit(self, node):
        if isinstance(node, SCOPES):
            # From Python 3.12, a bare comprehension has no scope of its own in the table.
            source = "lambda: " * isinstance(node, ast.expr) + ast.unparse(node)
            used = _globals_read(symtable.symtable(source, "cell", "exec"))
            if isinstance(node, ast.FunctionDef):
                self.binds.add(node.name)
                self.late[node.name] = used
            else:
                self.reads |= used - self.binds
        elif isinstance(node, ast.Name):
            if isinstance(node.ctx, ast.Store):
                self.binds.add(node.id)
            elif node.id not in self.binds:
                self.reads.add(node.id)
        elif isinstance(node, ast.alias):
            self.binds.add(node.asname or node.name.partition(".")[0])
        else:
            if isinstance(node, ast.AugAssign) and isinstance(node.target, ast.Name):
                self.reads |= {node.target.id} - self.binds
            for first in ("value", "iter"):  # evaluated before their targets are bound
                if isinstance(child := getattr(node, first, None), ast.AST):
                    self.visit(child)
            self.generic_visit(node)


def clashes(sources):
    """The names that pass between cells and are bound in several, with those cells' keys."""
    cells = {key: Cell(source) for key, source in sources.items()}
    shared = set().union(*(cell.reads for cell in cells.values()))
    late = {name: used for cell in cells.values() for name, used in cell.late.items()}
    while more := set().union(*(late[name] for name in shared & late.keys())) - shared:
        shared |= more
    homes = {name: [key for key, cell in cells.items() if name in cell.binds] for name in shared}
    return {name: keys for name, keys in sorted(homes.items()) if len(keys) > 1}
