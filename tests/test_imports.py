"""No two modules import each other, even in a function or for their types."""

from graphlib import TopologicalSorter

import grimp


def test_no_modules_form_a_cycle():
    graph = grimp.build_graph("cupola", cache_dir=None)
    imports = {name: graph.find_modules_directly_imported_by(name) for name in graph.modules}
    assert len(list(TopologicalSorter(imports).static_order())) == len(graph.modules)
