"""Proofs that anybody can check: the stand-alone checker, and the prover that writes for it."""


def checker_source() -> str:
    from importlib.resources import files

    return files(__name__).joinpath("checker.py").read_text("utf-8")
