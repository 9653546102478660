"""The public names, for type checkers and editors. At run time `__init__.py` finds them."""

from optext_exact.campaigns.library import Campaign as Campaign
from optext_exact.campaigns.library import bench as bench
from optext_exact.certificates.certify import Certified as Certified
from optext_exact.certificates.certify import certify as certify
from optext_exact.certificates.verify import Verdict as Verdict
from optext_exact.certificates.verify import verify as verify
from optext_exact.comparison import Comparison as Comparison
from optext_exact.comparison import compare as compare
from optext_exact.curves.outcome import Curve as Curve
from optext_exact.curves.run import curve as curve
from optext_exact.drawing.plot import plot as plot
from optext_exact.instance.allocation import evaluate as evaluate
from optext_exact.instance.allocation import place as place
from optext_exact.instance.instance import Instance as Instance
from optext_exact.instance.rules import Rules as Rules
from optext_exact.io.load import load as load
from optext_exact.solvers.result import Result as Result
from optext_exact.solvers.run import solve as solve
from optext_exact.solvers.user_model import BuiltModel as BuiltModel
from optext_exact.solvers.user_model import build_model as build_model
from optext_exact.theory.claims.claim import Finding as Finding
from optext_exact.theory.hunt import hunt as hunt
from optext_exact.theory.validate import validate as validate
from optext_exact.worst_case.run import WorstRatio as WorstRatio
from optext_exact.worst_case.run import ratio as ratio
