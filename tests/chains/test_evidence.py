"""What a file says twice chooses among its columns, and checks the reading."""

import datetime as dt
import logging

import pandas as pd
import pytest

import gpugreeks as gg
from gpugreeks.chains.headers import roles_of
from tests.support import oracle
from tests.support.chain import (
    CONTRACTS,
    HEADER,
    LAYOUTS,
    PAIRS,
    QUOTED,
    RATE,
    SPOT,
    TITLE,
    assert_is_the_chain,
    stacked,
)


def with_columns(without=(), **added):
    """The made-up chain, with a function of the contract for each added column."""
    frame = pd.DataFrame(stacked()[1:], columns=HEADER).drop(columns=list(without))
    for name, value in reversed(added.items()):
        frame.insert(0, name, [value(c) if callable(value) else value for c in CONTRACTS])
    return frame.to_csv(index=False)


def warnings_of(caplog):
    return " ".join(r.getMessage() for r in caplog.records if r.levelno >= logging.WARNING)


def days(contract):
    return (contract.expiry - QUOTED).days


@pytest.mark.parametrize("layout", [name for name in LAYOUTS if name != "only symbols"])
def test_a_sound_file_raises_no_alarm(read, caplog, layout):
    gg.price_chain(read(LAYOUTS[layout]), rate=RATE)
    assert not warnings_of(caplog)


@pytest.mark.parametrize(
    ("role", "headers"),
    {
        "kind": "optiontype opttype putcall cp pc cpflag right callorput optiontyp optntp class",
        "strike": "strikeprice strikes exerciseprice strk strikepr strkpric strikepx K",
        "underlying": "underlyingsymbol underlyingticker root ticker actsymbol stock",
        "expiry": "expiredate exdate expirdate expirydt xprydt expirationtimestamp expirygroup",
        "years": "expiryyears tyears yearstomaturity yte timetoexpiry ttm tte tau T",
        "days": "dte daystoexpiration tdays expirydays Time_to_Expiry_(days) Expiry_(days)",
        "spot": "underlyinglastprice underlyingvalue underlyingspot activeunderlyingprice stkpx "
        "underlyingassetprice undlast undrlygpric ulprice indexprice S0 Price_of_Underlying",
        "forward": "forwardprice fwd futuresprice",
        "asof": "quotedatetime quotereadtime quoteunixtime asoftime datadate creationtimestamp",
        "date": "tradedate traddt businessdate updated",
        "bid": "bestbidprice bidpx lastquotebid bid_1545 Bid_(Rs.)",
        "mark": "markprice midpoint settlepr marketprice optionprice premium",
        "last": "lastsale ltp lasttradedprice latest closingprice clspric lasttrade",
        "vol": "impliedvolatility implvol impvol ivol markiv midiv sigma IV_%",
        "quantity": "qty pos netposition netqty lots units",
        "multiplier": "contractmultiplier mult contractsize lotsize",
    }.items(),
)
def test_headers_are_matched_by_their_words(role, headers):
    assert [header for header in headers.split() if role not in roles_of(header)] == []


@pytest.mark.parametrize(
    "header",
    [
        "Bid Size",
        "lastTradeDate",
        "Market Value",
        "Prev Close",
        "Ex-Dividend Date",
        "Last %",
        "Bid IV",
    ],
)
def test_a_word_that_has_no_place_rules_a_header_out(header):
    assert not roles_of(header)


@pytest.mark.parametrize(
    ("header", "per_day"), [("Time to Expiry (days)", 1), ("TTM (weeks)", 1 / 7)]
)
def test_a_header_keeps_its_unit(read, header, per_day):
    text = with_columns(
        without=["expiration", "quote_date"], **{header: lambda c: days(c) * per_day}
    )
    assert list(read(text)["expiry"]) == pytest.approx([c.years for c in CONTRACTS], 1e-14)


def test_the_days_choose_the_date_and_its_order(read, caplog):
    assert_is_the_chain(
        read(with_columns(["quote_date"], timestamp="2026-02-01", date=QUOTED, dte=days))
    )
    row = read("type,strike,mid,date,expiry,dte\nc,9,1,01/02/2026,03/05/2026,91").row(0, named=True)
    assert row["expiry_date"] == dt.date(2026, 5, 3)
    assert not warnings_of(caplog)


@pytest.mark.parametrize("wrong", [0, SPOT / 2])
def test_parity_chooses_the_spot(read, wrong):
    assert_is_the_chain(read(with_columns(["spot"], underlying_price=wrong, stock_close=SPOT)))
    rows = LAYOUTS["either side"][len(TITLE) :]
    assert_is_the_chain(read([[f"Stock price: {wrong}"], *TITLE, *rows]))


def test_a_doubtful_header_is_taken_only_if_needed_and_aloud(read, caplog):
    assert_is_the_chain(
        read(with_columns(["spot", "quote_date"], vendor_spot=SPOT, run_date=QUOTED))
    )
    assert "'vendor_spot'" in warnings_of(caplog)
    assert "'run_date'" in warnings_of(caplog)
    with pytest.raises(
        gg.InputError, match=r"no spot.*Not used: 'vendor_spot'.*--spot.*--implied-forward"
    ):
        gg.price_chain(read(with_columns(["spot"], vendor_spot=99)), rate=0)


@pytest.mark.parametrize(
    ("text", "settings", "words"),
    [
        (with_columns(dte=lambda c: days(c) + 30), {}, ["171 days|94 days", "--column days="]),
        (with_columns(), {"spot": 4000}, ["spot is 4000", "forward near 54", "--implied-forward"]),
        (with_columns(iv=lambda c: 200 * c.vol), {}, ["vol of 0.3", "'iv' says 6"]),
        (with_columns(["strike"], strike=lambda c: 1000 * c.strike), {}, ["--strike-scale 0.001"]),
        (with_columns(), {"asof": "2027-01-01"}, ["no contract was priced", "--asof"]),
        (with_columns(["bid"], bid=0), {}, ["no contract was priced", "lack a price"]),
        (
            with_columns(symbol=lambda c: c.symbol.replace("XYZ26", "XYZ27")),
            {},
            ["--column expiry="],
        ),
        (
            with_columns(["spot", "quote_date"], date=lambda c: f"2026-01-1{c.expiry.month}"),
            {"spot": SPOT},
            ["2 quote dates", "--implied-forward"],
        ),
    ],
    ids=range(8),
)
def test_a_disagreement_warns_with_both_values_and_the_flag(read, caplog, text, settings, words):
    gg.price_chain(read(text, **settings), rate=RATE)
    for either in words:
        assert any(word in warnings_of(caplog) for word in either.split("|"))


def test_parted_vols_suggest_a_dividend(read, caplog):
    caplog.set_level("INFO", "gpugreeks")
    gg.price_chain(read(stacked()), rate=RATE)
    assert "--dividend" not in caplog.text
    gg.price_chain(read(stacked()), rate=RATE, dividend=0.05)
    assert "below call vols: try --implied-forward, or a lower --dividend" in caplog.text


@pytest.mark.parametrize(
    ("header", "cells", "hours"),
    [
        ("quote_readtime,quote_unixtime", ["2026-03-19 00:00,1773892830"], [40 - 1 / 120]),
        ("timestamp", ["2026-03-19 00:00", "2026-03-19 01:00"], [40, 39]),
        ("timestamp,dte", ["2026-03-19 00:00,1.67"], [40]),
        ("timestamp", ["2026-03-19 00:00:00"], [24]),
    ],
)
def test_midnight_is_a_time_where_anything_says_so(read, header, cells, hours):
    table = read(
        "\n".join([f"type,strike,mid,expiry,{header}", *(f"c,9,1,2026-03-20,{x}" for x in cells)])
    )
    assert list(table["expiry"] * 365 * 24) == pytest.approx(hours, 1e-12)


def test_monthly_index_options_expire_at_the_open(read):
    symbols = ["SPX260417", "SPXW260417", "NDX260417", "RUT260417", "SPX260410", "SPY260417"]
    text = "\n".join(["symbol,mid", *(f"{symbol}C05000000,9" for symbol in symbols)])
    assert list(read(text)["expiry_time"].dt.hour()) == [13, 20, 13, 13, 20, 20]
    assert set(read(text, expiry_time="16:15")["expiry_time"].dt.hour()) == {20}
    by_root = read("root,type,strike,expiry,mid\nSPX,c,9,2026-04-17,1\nSPXW,c,9,2026-04-17,1")
    assert list(by_root["expiry_time"].dt.hour()) == [13, 20]


def test_volume_is_no_position_and_a_guess_can_be_switched_off(read):
    assert read(with_columns(contracts=5))["units_held"].sum() == 80
    assert not read(with_columns(contracts=5, open_int=9))["units_held"].count()
    assert read(with_columns(contracts=-5, open_int=9))["units_held"].sum() == -80
    assert not read(with_columns(qty=5), columns={"quantity": None})["units_held"].count()


@pytest.mark.parametrize(
    "symbol",
    [
        "ZQX2617P82.5",
        "26 Apr 82.50 (ZQX2617P82.5-E)",
        "ZQX 4/17/26 P82.5",
        "ZQX US 04/17/26 P82.5 Equity",
        "ZQX 04/17/2026 82.50 P",
        "ZQX 17APR26 82.5 P",
        "ZQX Apr 17 2026 $82.50 Put",
    ],
)
def test_every_style_of_symbol(read, symbol):
    table = read(f"description,mid\n{symbol},1\nZQX2617D80,2")
    assert table.select("underlying_name", "kind", "strike", "expiry_date").rows() == [
        ("ZQX", kind, strike, dt.date(2026, 4, 17))
        for kind, strike in (("put", 82.5), ("call", 80))
    ]


@pytest.mark.parametrize("words", [("认购", "认沽"), ("コール", "プット"), ("Compra", "Venda")])
def test_kinds_in_other_languages(read, words):
    assert_is_the_chain(read(with_columns(["type"], type=lambda c: words[c.kind == "put"])))


@pytest.mark.parametrize(
    "header", [["Call Bid", "Call Ask", "Strike", "Put Bid"], ["Bid", "Ask", "Strike", "Bid"]]
)
def test_a_side_may_lack_a_column(read, header):
    table = read([header, *([c.bid, c.ask, c.strike, p.bid] for c, p in PAIRS)])
    assert table["quote_ask"].to_list() == [x for c, _ in PAIRS for x in (c.ask, None)]


def test_flags_for_the_kind_and_the_scale_of_strikes(read):
    text = with_columns(["strike"], strike=lambda c: c.strike * 1000, symbol=lambda c: c.symbol)
    with pytest.raises(gg.InputError, match=r"--strike-scale 0\.001"):
        read(text)
    assert_is_the_chain(read(text, strike_scale=0.001))
    assert read("strike,mid\n9,1", kind="put")["kind"].item() == "put"


def test_a_refusal_shows_what_was_rejected_and_asks_for_nothing_in_vain(read):
    with pytest.raises(
        gg.InputError, match=r"'art' was rejected: it has 'up', 'down'.*'extra'"
    ) as caught:
        read("art,strike,mid,extra\nup,9,1,0\ndown,9,1,0", columns={"kind": "art"})
    assert "--column" not in str(caught.value)
    with pytest.raises(gg.InputError, match="no spot") as caught:
        gg.price_chain(read("type,strike,years,mid\nc,9,1,1"), rate=0)
    assert "--implied-forward" not in str(caught.value)


def test_the_vols_of_the_bid_and_the_ask(read):
    bid, ask = (float(oracle.bsm(1, 100, 105, 0.5, vol, 0.04, 0.04)) for vol in (0.2, 0.22))
    row = gg.price_chain(
        read(f"type,strike,years,bid,ask\nc,105,0.5,{bid},{ask}"), spot=100, rate=0.04
    )
    assert row.select("quote_bid", "bid_vol", "ask_vol").row(0) == pytest.approx(
        (bid, 0.2, 0.22), 1e-13
    )


def test_a_series_of_rates_goes_by_the_tables_index():
    frame = pd.DataFrame(stacked()[1:], columns=HEADER)
    rates = pd.Series([RATE] + [0.0] * 15)
    assert gg.price_chain(frame, rate=rates[::-1])["vol"][0] == pytest.approx(
        CONTRACTS[0].vol, 1e-5
    )
