"""A function for each command. Each imports the libraries that it needs when it is called."""
# ruff: noqa: F403

from crabsafe.api.assessing import *
from crabsafe.api.calls import FUNCTIONS as FUNCTIONS
from crabsafe.api.chapter import *
from crabsafe.api.models import *
from crabsafe.api.outlook import *
from crabsafe.api.review import *
from crabsafe.api.samples import *
from crabsafe.api.stocks import *
