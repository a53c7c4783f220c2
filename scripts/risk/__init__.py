"""The samples, fitting and out-of-sample scoring behind `data/risk_model.json`."""
