"""The words by which headers name things."""

import functools
import re
from collections.abc import Iterable, Mapping, Sequence

# For each role, its headers without spaces or punctuation, the most trusted first.
_HEADERS = {
    "kind": "kind optiontype opttype putcall callput cp pc cpflag right callorput putorcall "
    "optiontyp optntp contracttype type side flag class instrumenttype",
    "strike": "strike strikeprice strikes exerciseprice exercise strk strikepr strkpric strikepx k",
    "symbol": "contractsymbol optionsymbol occsymbol occ osi optionroot instrumentname "
    "contractname contract instrument option optionticker symbol ticker code name description",
    "underlying": "underlying underlyingsymbol underlyingticker root ticker symbol actsymbol stock",
    "expiry": "expirydate expirationdate expiredate expdate exdate expirdate maturitydate "
    "expirydt xprydt expiration expiry expires exp maturity expirationtimestamp expirygroup",
    "years": "expiryyears years tyears yearstoexpiry yearstoexpiration yearstomaturity yte "
    "expiry timetoexpiry timetoexpiration timetomaturity ttm tte tau maturity t",
    "days": "dte days daystoexpiry daystoexpiration daystomaturity tdays expirydays",
    "spot": "spot spotprice underlyingprice underlyinglast underlyinglastprice underlyingclose "
    "underlyingvalue underlyingmid underlyingspot activeunderlyingprice underlyingassetprice "
    "stockprice stockclose stkpx undprice undlast undpx undrlygpric ulprice indexprice "
    "underlying s s0",
    "spot_bid": "underlyingbid",
    "spot_ask": "underlyingask",
    "forward": "forward forwardprice fwd futureprice futuresprice future",
    "asof": "quotedatetime quotetimestamp quotereadtime quoteunixtime quotedate quotetime asof "
    "asofdate asoftime valuationdate pricingdate snapshot snapshottime snapshotdate datadate "
    "creationtimestamp timestamp datetime",
    "date": "date tradedate traddt businessdate updated",
    "time": "quotetime asoftime time",
    "bid": "bid bidprice bestbid bestbidprice bidpx lastquotebid",
    "ask": "ask askprice offer offerprice bestask bestaskprice bestoffer askpx lastquoteask",
    "mark": "quote mark markprice mid midprice midpoint settle settlement settleprice "
    "settlementprice settlepr marketprice optionprice premium price",
    "last": "last lastprice lastsale ltp lasttradeprice lasttradedprice latest lastpx close "
    "closeprice closingprice clspric lasttrade",
    "vol": "impliedvolatility impliedvol implvol impvol implvolatility iv ivol markiv midiv "
    "volatility sigma vol",
    "quantity": "quantity qty position pos netposition netqty contracts lots units",
    "direction": "buysell longshort direction side bs",
    "multiplier": "multiplier contractmultiplier mult contractsize lotsize",
    "currency": "quotecurrency",
    "ignored": "rate riskfreerate dividend dividendyield divyield",
}
HEADERS = {role: words.split() for role, words in _HEADERS.items()}
PRICES = ("bid", "ask", "mark", "last")

KINDS = dict.fromkeys(("call", "calls", "c", "ce", "1", "+1", "1.0"), "call")
KINDS |= dict.fromkeys(("put", "puts", "p", "pe", "-1", "-1.0"), "put")
DIRECTIONS = dict.fromkeys(("buy", "b", "long", "l", "bought", "bot"), 1.0)
DIRECTIONS |= dict.fromkeys(("sell", "s", "short", "sold", "sld"), -1.0)

_UNITS = {"usd", "eur", "gbp", "inr", "pct", "percent", "utc", "et", "eod", "1545", "details"}
_REPEAT = re.compile(r"(\.\d|_duplicated_\d+)$")  # how pandas and Polars mark a repeated name


def without_repeat_mark(header: str) -> str:
    return _REPEAT.sub("", header)


def words(header: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", without_repeat_mark(header))
    return re.findall(r"[^\W_]+", spaced.lower())


def _key(header: str) -> str:
    key = "".join(word for word in words(header) if word not in _UNITS)
    known = any(key in names for names in HEADERS.values())
    return key if known or "(" not in header else _key(header.partition("(")[0])


def candidates(role: str, headers: Iterable[str]) -> list[str]:
    """The headers that may play `role`, the likeliest first."""
    ranks = {header: rank for header in headers if (rank := _ranks(header).get(role)) is not None}
    return sorted(ranks, key=ranks.__getitem__)


@functools.lru_cache(4096)
def _ranks(header: str) -> dict[str, int]:
    key = _key(header[:80])
    return {role: names.index(key) for role, names in HEADERS.items() if key in names}


def side_of(header: str) -> tuple[str | None, str]:
    """("call", "bid") for a header such as C_BID or Bid (Call); None for one with no side."""
    parts = words(header)
    marked = [k for k in {0, len(parts) - 1} if parts and parts[k].isalpha() and parts[k] in KINDS]
    if len(marked) == 1 and "kind" not in _ranks(header):
        kind = KINDS[parts.pop(marked[0])]
        return kind, "_".join(parts + ["pct"] * ("%" in header)) or "symbol"
    joined = re.fullmatch(r"(call|put)(bid|ask|last|mid|mark|price|iv)", "".join(parts))
    return (joined[1], joined[2]) if joined else (None, header)


def header_score(cells: Sequence[str | None], chosen: Mapping[str, str] | None = None) -> int:
    """How many roles a row names; zero unless it names a contract and something to price it by."""
    names = [cell for cell in cells if cell]
    roles = {role for name in names for role in _ranks(side_of(name[:80])[1])}
    folded = {name.casefold() for name in names}
    roles |= {role for role, name in (chosen or {}).items() if name.casefold() in folded}
    complete = roles & {"strike", "symbol"} and roles & {*PRICES, "vol"}
    return len(roles) + 3 * ("strike" in roles) if complete else 0
