"""What prices lack for a model, and the file that would supply it."""

from dataclasses import replace

from bubbledash.analytics.booms.run import can_discount
from bubbledash.analytics.fundamentals import FundamentalsInputs
from bubbledash.errors import InputError
from bubbledash.notes import Note
from bubbledash.panel import Panel
from bubbledash.readers.fundamentals import sources
from bubbledash.readers.fundamentals.matching import NOMINAL, REAL, is_american, region_codes
from bubbledash.readers.fundamentals.metros import METROS
from bubbledash.services.inputs.roles import roles_named

_RENTED = f"the nation and {len(METROS)} large metros"
_CHOOSE = "Upload it, or choose it among the dataset's inputs on the Data page."


class UnavailableInputError(InputError):
    """A dataset that fills a role is deleted, hidden or damaged. Nothing stands in for it."""

    def __init__(self, cause: str, way_out: str) -> None:
        super().__init__(f"{cause}. {way_out}.")
        self.cause = cause


class MissingInputError(InputError):
    """The prices have nothing to be set against. `download` is the group that would supply it, if one would."""

    def __init__(self, message: str, download: str | None = None) -> None:
        super().__init__(message)
        self.download = download


def lacking(prices: Panel, money: str | None, variable: str) -> MissingInputError:
    """Return the error that names the one file which would supply these prices' "income", "rent" or "rate"."""
    kinds = {code.partition(":")[0] for code in region_codes(prices).values()}
    american, countries = is_american(prices), kinds == {"country"}
    if american and variable != "rent":
        file = "BEA's incomes (CAINC1.zip)" if variable == "income" else "the Treasury yield (GS10.csv)"
        return MissingInputError(f"One file is needed: {file}.", sources.INCOMES)
    if american and kinds != {"state"}:
        return MissingInputError(f"BLS's rents are needed, which cover {_RENTED}.", sources.GROUP)
    if countries and variable == "income" and money == REAL:
        return MissingInputError("One file is needed: the OECD's house price indicators.", "oecd")
    if countries:
        owner = "Dallas Fed's house price" if variable == "income" else "International Housing Observatory's"
        return MissingInputError(f"One file is needed: the {owner} workbook. {_CHOOSE}")
    if variable == "rate":
        return MissingInputError(f"One file is needed: a long interest rate. {_CHOOSE}")
    what = "incomes or rents" if variable == "income" else "rents"
    return MissingInputError(f"One file is needed: {what} for the same regions. {_CHOOSE}")


def of_region(inputs: FundamentalsInputs, name: str) -> FundamentalsInputs:
    """Return one region's inputs, or raise `MissingInputError` if it has neither incomes nor rents."""
    if name not in {*inputs.having("income"), *inputs.having("rent")}:
        raise MissingInputError("There are no incomes or rents for this region.")
    return inputs.only([name])


def with_rents(inputs: FundamentalsInputs, real: bool = False) -> FundamentalsInputs:
    """Return the regions with rents and a long rate, or raise `MissingInputError`. `real` needs inflation too."""
    if not (names := inputs.having("rent", "rate")):
        prices = Panel(inputs.frames["price"], regions=inputs.regions)
        variable = "rate" if inputs.having("rent") else "rent"
        if variable == "rent" and is_american(prices) and "rent" in inputs.frames:
            raise MissingInputError(f"BLS publishes rents only for {_RENTED}.")
        raise lacking(prices, NOMINAL, variable)
    if real and not can_discount(inputs):
        raise MissingInputError(
            "Consumer prices are needed, to make rents and rates real. Choose them under Inflation."
        )
    if len(names) == len(inputs.names):
        return inputs
    note = Note(
        f"{len(names):,} of the {len(inputs.names):,} series have rents and an interest rate.", "left-out"
    )
    return replace(inputs.only(names), notes=(*inputs.notes, note))


def check_prices(panel: Panel) -> None:
    """Raise `MissingInputError` unless the panel holds dated house prices."""
    kind = panel.known_traits.prices
    if panel.provenance.simulated:
        raise MissingInputError(
            "Real incomes, rents and interest rates are not set against simulated prices."
        )
    if kind == "ratio" or panel.known_traits.scale == "log":
        raise MissingInputError("This dataset holds ratios or logs already. Choose one of house prices.")
    if kind == "other" or (kind is None and roles_named(panel.provenance.name)):
        raise MissingInputError(
            "This dataset does not hold house prices. Choose the prices, and it is matched to them if it can be."
        )
    if panel.frequency is None:
        raise MissingInputError(
            "The data have no regular dates to match incomes, rents and interest rates to."
        )
