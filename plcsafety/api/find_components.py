"""`find_components`: search the component database."""

from collections.abc import Iterable

from plcsafety.components.catalogue import Catalogue, search_components
from plcsafety.components.loading import load_database
from plcsafety.files import File


def find_components(query: str = "", *, libraries: Iterable[File] = ()) -> Catalogue:
    """Return the components whose order number, name or manufacturer contains the query."""
    return search_components(load_database(None, libraries), query)
