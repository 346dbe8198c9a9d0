"""A year's work on a model of simulated data, from Python. It writes to the working folder."""

from matplotlib.figure import Figure

import crabsafe

stock = crabsafe.load("examples/simulated-gmacs")

# The model is fitted here, once. The calls below reuse that fit.
result = crabsafe.assess(stock)
print(result)
for warning in result.warnings:
    print(f"{warning.name}: {warning}")

paths = crabsafe.project(stock, years=10, f=[0, 0.1], draws=200)
print(paths.to_frame().head())
checks = crabsafe.diagnose(stock, peels=2)
print("Mohn's rho:", checks.to_dict()["retrospective"]["mohns_rho"])

# A figure of your own, from the tidy tables.
males = result.tables["abundance"].query("group == 'mature_males'")
axes = Figure().subplots()
axes.errorbar(males["year"], males["numbers"] / 1e6, 1.96 * males["numbers_se"] / 1e6)
axes.set(xlabel="Year", ylabel="Mature males (millions)")
axes.figure.savefig("abundance.png")

crabsafe.report(stock, "chapter.xlsx")
