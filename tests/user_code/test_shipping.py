import pytest

import optext_exact as ox
from optext_exact.user_code.shipping import pack

STORED = {
    "AlgorithmError": "e1e68277fbc7",
    "BuiltModel": "11fff3eb9c9f",
    "Campaign": "340c1b48c0e3",
    "Certified": "e62c395ee0b1",
    "Comparison": "dfd689fc0442",
    "Curve": "41acdc80",
    "Finding": "a24781f1820a",
    "InputError": "e677e2a85b22",
    "InputWarning": "eb7b72dc",
    "Instance": "dc258dfe370d",
    "OptextError": "f78fc3ffacfe",
    "Result": "550c16d50bce",
    "SolverError": "ba0dd4075059",
    "Verdict": "45388f68daba",
    "WorstRatio": "ab869ed641b2",
    "bench": "ffe16f12e78a",
    "build_model": "c40aaccd4321",
    "certify": "47647095e984",
    "compare": "0dc80f208655",
    "curve": "8389c974",
    "evaluate": "9993f22f6558",
    "hunt": "e1d44ef7d888",
    "load": "6ad46a7391d1",
    "place": "ec20ebb3",
    "plot": "42fa5910c3a3",
    "ratio": "b7a81780e683",
    "solve": "637e730c737e",
    "validate": "8745399162c7",
    "verify": "ac2ce5f64f23",
}


@pytest.mark.parametrize("name", STORED)
def test_a_public_name_has_the_digest_that_campaign_stores_hold(name):
    """Otherwise a campaign would repeat the runs of every notebook function that uses the name."""
    assert pack(getattr(ox, name)).digest.startswith(STORED[name])
