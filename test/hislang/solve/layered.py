"""Small random layered networks, in the text format of LQN, that the numerical method can solve."""
import random


def random_network(seed):
    """Two kinds of customers over three servers, each of which may call those after it."""
    chance = random.Random(seed)
    processors = ["f i", "f", chance.choice(["f", "f m 2", "s 0", "h", "p"])]
    lines = [f'G "seed {seed}" -1', "P 0", *(f"p p{i} {kind}" for i, kind in enumerate(processors)),
             "-1", "T 0"]
    for i in range(5):
        flag, place = ("r", 0) if i < 2 else ("n", chance.randint(1, 2))
        think = f"z {chance.choice([0, 2, 6])}" if i < 2 else ""
        lines.append(f"t t{i} {flag} e{i} -1 p{place} {chance.randint(0, 1)} "
                     f"m {chance.choice([1, 1, 2])} {think}")
    lines += ["-1", "E 0"]
    for i in range(5):
        second = chance.choice([0, 0, 0.5, 1]) if i >= 2 else 0
        lines.append(f"s e{i} {chance.choice([0.2, 0.5, 1])} {second} -1")
        callees = range(max(i + 1, 2), 5)
        for j in chance.sample(callees, chance.randint(i < 2, min(2, len(callees)))):
            lines.append(f"y e{i} e{j} {chance.choice([0.5, 1, 2])} {second and 0.5} -1")
    return "\n".join([*lines, "-1", ""])


def errors_of(run, seed):
    """Those of the customers' analytical throughputs. `run` gives a method's measures."""
    exact, rough = ({m["object"]: m["mean"] for m in run(random_network(seed), method)
                     if m["stream"] == "throughput"} for method in ("numerical", "analytical"))
    return [rough[task] / exact[task] - 1 for task in ("task_t0", "task_t1")]
