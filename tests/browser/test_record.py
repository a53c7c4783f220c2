import io

import pandas as pd
from playwright.sync_api import expect


def test_the_record_follows_the_size_of_a_bust_on_a_phone(user_of, real_server):
    user = user_of(real_server, 390).visit("/record?dataset=fhfa-states-purchase&only=AZ;CA;FL;NV;OK;TX")
    assert user.headline.startswith("Warnings came in time for all 4 busts")
    expect(user.page.get_by_text("This record flatters the warnings")).to_be_visible()
    assert user.page.locator(".plot").first.bounding_box()["y"] < 700
    assert not user.scrolls_sideways()
    assert user.serious_violations() == []

    user.choose("fall", "Over 40%").choose("years", "3 years").choose("warning", "Elevated or high risk")
    expect(user.page.locator(".finding")).to_contain_text("over 40% within 3 years. A warning is an elevated")
    busts = pd.read_csv(io.BytesIO(user.download("Busts (CSV)")[1]))
    assert len(busts) and (busts["fall"] < -0.4).all()
