import pytest


def test_adaptive_leads_the_report_and_ignores_threads(scr, closing, stored, tmp_path):
    settings = {"budget": 30_000, "outer": 2**17, "degree": 2}
    summaries = scr("run", closing, "--json", "--threads", 2, adaptive=settings).summary
    summary = summaries["adaptive"]
    assert summary["paths"] == sum(summary["paths_by_use"].values()) <= 30_000
    assert summaries["nested"]["scr_interval"][0] < summary["scr"] < summary["expected_shortfall"]
    assert stored("adaptive/contributions")["contribution"].sum() == pytest.approx(summary["scr"])
    typical = stored("adaptive/typical_scenario")
    moves = dict(zip(typical["factor"], typical["move"], strict=True))
    assert moves["equity"] < 0 < moves["spread"]
    assert f"<strong>{summary['scr'] / 1e6:.1f}</strong>" in (tmp_path / "out/closing/report/report.html").read_text()
    assert (
        scr("adaptive", closing, "--json", "--threads", 1, "--force", adaptive=settings).summary["scr"]
        == summary["scr"]
    )
