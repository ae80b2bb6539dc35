"""Ready sets of economics, which the parameter `profile` chooses from.

The paper's are its Table 1, for Chinese high-speed rail in yuan. The others are illustrative: model-made round figures
of a plausible size, and no operator's accounts. All have the same train types, so that a plan can be tried under each.
"""

from typing import Any

PAPER = "paper"

PROFILES: dict[str, dict[str, Any]] = {
    PAPER: {
        "speed_kmh": 300,
        "transfer_min": 30,
        "dwell_min": 3,
        "time_value": 2.5,
        "penalty_value": 0.55,
        "wait_share": 0,
        "turnaround_min": 0,
        "both_ways": False,
        "fare_base": 0,
        "fare_per_km": 0,
        "currency": "",
        "trains": {
            "single": {"seats": 500, "fixed_cost": 10500, "cost_per_km": 105},
            "double": {"seats": 1000, "fixed_cost": 15000, "cost_per_km": 150},
        },
    },
    "intercity": {
        "speed_kmh": 130,
        "transfer_min": 15,
        "dwell_min": 2,
        "time_value": 0,
        "penalty_value": 0.25,
        "wait_share": 0.25,  # few come at random for a long journey
        "turnaround_min": 20,
        "both_ways": True,
        "fare_base": 4,
        "fare_per_km": 0.12,
        "currency": "EUR",
        "trains": {
            "single": {"seats": 400, "cost_per_km": 8, "cost_per_hour": 300, "cost_per_set": 3000},
            "double": {"seats": 800, "cost_per_km": 13, "cost_per_hour": 400, "cost_per_set": 6000},
        },
    },
    "regional": {
        "speed_kmh": 80,
        "transfer_min": 6,
        "dwell_min": 1,
        "time_value": 0,
        "penalty_value": 0.15,
        "wait_share": 0.35,
        "turnaround_min": 10,
        "both_ways": True,
        "fare_base": 2,
        "fare_per_km": 0.16,
        "currency": "EUR",
        "trains": {
            "single": {"seats": 150, "cost_per_km": 4, "cost_per_hour": 120, "cost_per_set": 900},
            "double": {"seats": 300, "cost_per_km": 6.5, "cost_per_hour": 140, "cost_per_set": 1800},
        },
    },
    "metro": {
        "speed_kmh": 40,
        "transfer_min": 4,
        "dwell_min": 0.5,
        "time_value": 0,
        "penalty_value": 0.15,
        "wait_share": 0.5,
        "turnaround_min": 5,
        "both_ways": True,
        "fare_base": 1.5,
        "fare_per_km": 0.05,
        "currency": "EUR",
        "trains": {  # with standing room
            "single": {"seats": 450, "cost_per_km": 4, "cost_per_hour": 80, "cost_per_set": 1000},
            "double": {"seats": 900, "cost_per_km": 7.5, "cost_per_hour": 90, "cost_per_set": 2000},
        },
    },
}
