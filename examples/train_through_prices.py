"""Train a network to give the smile, with nothing to go by but prices."""

import torch

import gpugreeks as gg

torch.manual_seed(0)
STRIKES = torch.linspace(70, 130, 61, dtype=torch.float64)
MONEYNESS = 5 * torch.log(STRIKES / 100)
TRUE_VOLS = 0.22 - 0.04 * MONEYNESS + 0.015 * MONEYNESS**2


def prices(vol):
    return gg.bsm("call", spot=100, strike=STRIKES, expiry=1, vol=vol, rate=0.03, outputs="price")


QUOTES = prices(TRUE_VOLS).to_torch().price  # stands in for the market

if __name__ == "__main__":
    layers = torch.nn.Linear(1, 16), torch.nn.Tanh(), torch.nn.Linear(16, 1), torch.nn.Softplus()
    network = torch.nn.Sequential(*layers).double()
    optimiser = torch.optim.Adam(network.parameters(), lr=0.02)
    schedule = torch.optim.lr_scheduler.CosineAnnealingLR(optimiser, 1500)
    for _ in range(1500):
        vols = 0.3 * network(MONEYNESS[:, None])[:, 0]
        loss = torch.mean((prices(vols).price - QUOTES) ** 2)
        optimiser.zero_grad()
        loss.backward()
        optimiser.step()
        schedule.step()
    print(f"the mean miss is {100 * (vols - TRUE_VOLS).abs().mean().item():.1f} vol points")
