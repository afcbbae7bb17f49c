"""Families of simulated records. Each gives `count` months from a January, which is its wettest or fullest month."""

import numpy as np

from tests.musim.forecasting.helpers import monsoon, persistent


def cycle(count, low, high):
    return low * (high / low) ** ((1 + np.cos(np.arange(count) * np.pi / 6)) / 2)


def by_month(means, count):
    return np.resize(np.array(means, dtype=float), count)


def river(count, seed):
    """From 60 m³/s in January to 0.4 in July, and never dry."""
    return cycle(count, 0.4, 60) * np.exp(0.35 * persistent(count, 0.6, seed))


def spring_fed_river(count, seed):
    """Its low flows are far steadier than its floods, even for their size."""
    return cycle(count, 20, 200) * np.exp(cycle(count, 0.12, 0.5) * persistent(count, 0.75, seed))


def dry_season(count, seed):
    """No rain from June to September."""
    return np.random.default_rng(seed).gamma(4, by_month([330, 320, 230, 60, 12, 0, 0, 0, 0, 20, 80, 280], count) / 4)


def showers(count, seed):
    """Showers of 25 mm at random, so few in July that it is mostly dry."""
    rng = np.random.default_rng(seed)
    return rng.gamma(rng.poisson(cycle(count, 0.3, 12)), 25.0)


def closed_fishery(count, seed):
    """Closed from June to August."""
    return by_month([8, 6, 7, 8, 6, 0, 0, 0, 4, 4, 5, 5], count) * 1e4 * np.exp(0.25 * persistent(count, 0.6, seed))


def fishery(count, seed):
    return cycle(count, 3e4, 6e4) * np.exp(0.2 * persistent(count, 0.4, seed))


def collapsed_fishery(count, seed):
    """At a twentieth of its former catch for the last 30 to 49 months."""
    return fishery(count, seed) * np.where(np.arange(count) >= count - 30 - seed % 20, 0.05, 1.0)


def reopened_fishery(count, seed):
    """Silent for three years, and then at four times its former catch for the last 30 months."""
    left = count - np.arange(count)
    return fishery(count, seed) * np.select([left <= 30, left <= 66], [4.0, np.nan], 1.0)


def regional_temperature(count, seed):
    """Smooth, warming, and with swings that last for years."""
    time, noise = np.arange(count), np.random.default_rng(seed + 1).normal(0, 0.1, count)
    return 26 + 0.5 * np.cos(time * np.pi / 6) + 0.25 * persistent(count, 0.92, seed) + 0.002 * time + noise


def saturated_air(count, seed):
    return np.minimum(cycle(count, 88, 98) + 2 * persistent(count, 0.5, seed), 100)


FAMILIES = {
    monsoon: "rainfall",
    dry_season: "rainfall",
    showers: "rainfall",
    river: "discharge",
    spring_fed_river: "discharge",
    closed_fishery: "fish_landings",
    collapsed_fishery: "fish_landings",
    reopened_fishery: "fish_landings",
    regional_temperature: "temp_mean",
    saturated_air: "humidity",
}
