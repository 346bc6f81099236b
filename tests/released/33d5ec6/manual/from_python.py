import rsmasim

run = rsmasim.run("otfs_esr_rho", overrides=["trials=3", "sweep.snr_db=20", "workers=1"])
print(run.results.query("metric == 'sum_rate'"))
rsmasim.load(run.folder).plot().savefig("rates.pdf")
