"""A covering array: few choices of one value for each feature, which together hold every pair of values."""
import itertools
import random

ATTEMPTS = 12


def pairs_in(choice):
    """A pair is a set of two (feature, value)."""
    return {frozenset(pair) for pair in itertools.combinations(choice.items(), 2)}


def all_pairs(values):
    return [frozenset([(one, a), (other, b)]) for one, other in itertools.combinations(values, 2)
            for a in values[one] for b in values[other]]


def covering_array(values, refused, seed, meetings=()):
    """Each row is the best of several greedy attempts, and holds no refused pair. Some row holds each meeting."""
    chance = random.Random(seed)
    missing = dict.fromkeys(pair for pair in all_pairs(values) if pair not in refused)  # ordered, unlike a set

    def completed(start):
        row = dict(start)
        for feature in chance.sample(list(values), len(values)):
            if feature not in row:
                gains = {}
                for value in values[feature]:
                    new = [frozenset([(feature, value), chosen]) for chosen in row.items()]
                    if not any(pair in refused for pair in new):
                        gains[value] = sum(pair in missing for pair in new) + chance.random()
                if not gains:
                    return {}
                row[feature] = max(gains, key=gains.get)
        return {feature: row[feature] for feature in values}

    def add_row(start):
        attempts = (row for row in map(completed, [start] * 20 * ATTEMPTS) if row)
        row = max(itertools.islice(attempts, ATTEMPTS), key=lambda row: sum(pair in missing for pair in pairs_in(row)),
                  default=None)
        if row is None:
            raise ValueError(f"no scene can have {start}")
        rows.append(row)
        for pair in pairs_in(row):
            missing.pop(pair, None)

    rows = []
    while missing:
        add_row(dict(sorted(chance.choice(list(missing)), key=str)))
    for meeting in meetings:
        if not any(meeting.items() <= row.items() for row in rows):
            add_row(meeting)
    return rows
