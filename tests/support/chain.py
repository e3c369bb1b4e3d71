"""A made-up chain, priced by the oracle at known vols, and the ways people save one."""

import csv
import datetime as dt
import io
from types import SimpleNamespace

import polars as pl
import pytest

import gpugreeks as gg
from tests.support import oracle

SPOT, RATE, QUOTED = 5432.1, 0.04, dt.date(2026, 1, 15)
EXPIRIES = [dt.date(2026, 3, 20), dt.date(2026, 6, 5)]
STRIKES = [4000, 5400, 5512.5, 6000]


def _contract(expiry, strike, kind):
    vol, years, sign = (
        0.3 + (6000 - strike) / 20_000,
        (expiry - QUOTED).days / 365,
        1 if kind == "call" else -1,
    )
    price = round(float(oracle.bsm(sign, SPOT, strike, years, vol, RATE, RATE)), 4)
    quote = {"price": price, "bid": round(price - 0.25, 4), "ask": round(price + 0.25, 4)}
    symbol = f"XYZ{expiry:%y%m%d}{kind[0].upper()}{round(strike * 1000):08}"
    return SimpleNamespace(
        kind=kind, strike=strike, expiry=expiry, years=years, vol=vol, symbol=symbol, **quote
    )


CONTRACTS = [_contract(e, k, kind) for e in EXPIRIES for k in STRIKES for kind in ("call", "put")]
PAIRS = list(zip(CONTRACTS[::2], CONTRACTS[1::2], strict=True))
HEADER = ["type", "strike", "expiration", "quote_date", "spot", "bid", "ask"]
TITLE = [["XYZ Index", f"Last: {SPOT}", "Change: -3.05"], ["Date: January 15, 2026"], []]


def stacked(number=lambda x: x, date=lambda x: x, header=HEADER):
    return [header] + [
        [c.kind, number(c.strike), date(c.expiry), date(QUOTED), *map(number, (SPOT, c.bid, c.ask))]
        for c in CONTRACTS
    ]


def as_text(rows, **dialect):
    text = io.StringIO()
    csv.writer(text, **{"lineterminator": "\n"} | dialect).writerows(rows)
    return text.getvalue()


def assert_is_the_chain(table):
    priced = gg.price_chain(table, rate=RATE)
    priced = priced if isinstance(priced, pl.DataFrame) else pl.from_pandas(priced)
    priced = priced.sort("expiry", "strike", "kind")
    assert priced.select("kind", "strike", "expiry", "spot").rows() == [
        (c.kind, c.strike, c.years, SPOT) for c in CONTRACTS
    ]
    assert list(priced["quote"]) == pytest.approx([c.price for c in CONTRACTS], abs=1e-11)
    assert list(priced["vol"]) == pytest.approx([c.vol for c in CONTRACTS], abs=1e-6)


def _sections(heading, header, row):
    rows = list(TITLE)
    for expiry in EXPIRIES:
        rows += [
            [heading(expiry)],
            header,
            *(row(c, p) for c, p in PAIRS if c.expiry == expiry),
            [],
        ]
    return [*rows, ["Prices are delayed by 15 minutes."]]


LAYOUTS = {
    "stacked": stacked(),
    "bracketed": stacked(header=[f" [{name.upper()}]" for name in HEADER]),
    "camel case with units": stacked(
        header=[
            "putCall",
            "strikePrice",
            "expirationDate",
            "As Of",
            "Underlying Price ($)",
            "Bid (USD)",
            "Offer",
        ]
    ),
    "either side": [
        *TITLE,
        ["Expiry", "Bid", "Ask", "Strike", "Bid", "Ask"],
        *([c.expiry, c.bid, c.ask, c.strike, p.bid, p.ask] for c, p in PAIRS),
    ],
    "mirrored, puts left, unmarked": [
        ["XYZ (MADE UP 500 INDEX)", SPOT, "+3.05"],
        ["Jan 15 2026"],
        ["Ask", "Bid", "Strike", "Bid", "Ask", "Expiry"],
        *([p.ask, p.bid, c.strike, c.bid, c.ask, c.expiry] for c, p in PAIRS),
    ],
    "prefixed": [
        [
            "[QUOTE_DATE]",
            "[UNDERLYING_LAST]",
            "[EXPIRE_DATE]",
            "[C_BID]",
            "[C_ASK]",
            "[STRIKE]",
            "[P_BID]",
            "[P_ASK]",
        ],
        *([QUOTED, SPOT, c.expiry, c.bid, c.ask, c.strike, p.bid, p.ask] for c, p in PAIRS),
    ],
    "suffixed, with days to expiry": [
        ["Strike", "DTE", "Stock Price", "Price (Put)", "Price (Call)"],
        *([c.strike, (c.expiry - QUOTED).days, SPOT, p.price, c.price] for c, p in PAIRS),
    ],
    "a section for each expiry": _sections(
        lambda expiry: f"Expiration: {expiry:%B %d, %Y}",
        ["Call Bid", "Call Ask", "Strike", "Put Bid", "Put Ask"],
        lambda c, p: [c.bid, c.ask, c.strike, p.bid, p.ask],
    ),
    "sections under bare dates": _sections(
        lambda expiry: f"{expiry:%d %b %y}  ({(expiry - QUOTED).days})  100 (Weeklys)".upper(),
        ["", "BID", "BX", "ASK", "Strike", "BID", "BX", "ASK", ""],  # BX is the bid's exchange
        lambda c, p: ["", c.bid, "P", c.ask, c.strike, p.bid, "C", p.ask, ""],
    ),
    "calls above puts": [
        ["Symbol", "Last", "Change"],
        ["XYZ", SPOT, "-3.05"],
        *(
            row
            for kind in ("call", "put")
            for row in [
                [f"{kind.title()}s"],
                ["Strike", "Expires", "Mid", "Volume"],
                *([c.strike, c.expiry, c.price, 5] for c in CONTRACTS if c.kind == kind),
                ["Total", "", "", 40],
            ]
        ),
        ["Downloaded as of 01/15/2026"],
    ],
    "headers in other words": stacked(
        header=[
            "Call/Put",
            "Price of Exercise",
            "option_expiration",
            "Effective Date",
            "stock_price_close",
            "BestBidPx",
            "Closing Offer",
        ]
    ),
    "sides in a row above the header": [
        *TITLE,
        ["Expiry", "看涨", "", "Strike", "看跌", ""],
        ["", "Bid", "Ask", "", "Bid", "Ask"],
        *([c.expiry, c.bid, c.ask, c.strike, p.bid, p.ask] for c, p in PAIRS),
    ],
    "sizes and prices in a row below it": [
        *TITLE,
        ["Type", "Expiry", "Strike", "Bid", "", "Ask", ""],
        ["", "Date", "Price", "Size", "Price", "Size", "Price"],
        *([c.kind, c.expiry, c.strike, 7, c.bid, 9, c.ask] for c in CONTRACTS),
    ],
    "only symbols": [
        ["Spot", SPOT],
        ["Quote date", QUOTED],
        ["contractSymbol", "lastTradeDate", "lastPrice", "impliedVolatility"],
        *([c.symbol, "2026-01-09 19:51:50+00:00", c.price, 12.5] for c in CONTRACTS),
    ],
}
