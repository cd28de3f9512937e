"""Loading, before the first fork, what every job would otherwise load for itself."""

import gc

import ocrmypdf_deskew_vote


def warm_up() -> None:
    for name in ocrmypdf_deskew_vote.__all__:
        getattr(ocrmypdf_deskew_vote, name)
    gc.freeze()  # A child's collector would touch, and so copy, every page of all this.
