"""/docs, in the browser."""

import json

from playwright.sync_api import expect


def test_an_example_can_be_chosen_and_sent(page, village):
    page.goto("/docs")
    route = page.locator("#operations-jobs-estimate_job")
    route.locator(".opblock-summary-control").click()
    route.locator(".examples-select select").select_option("forecast")
    route.locator(".try-out__btn").click()
    body = route.locator("textarea")
    example = json.loads(body.input_value())
    assert example["analysis"]["type"] == "forecast"
    body.fill(json.dumps(example | {"graph_id": village["id"]}))
    route.locator("button.execute").click()
    expect(route.locator(".live-responses-table")).to_contain_text("memory_bytes")
