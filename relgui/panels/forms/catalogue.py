"""Every form, in the order of the Analysis menu."""

from relgui.panels.forms import dependence, life_data, maintenance, system

FORMS = {
    form.kind: form
    for form in (
        system.SYSTEM,
        system.BOUNDS,
        system.SWEEP,
        maintenance.AVAILABILITY,
        maintenance.SPARES,
        life_data.FIT,
        life_data.FIT_ALL,
        life_data.NONPARAMETRIC,
        dependence.COPULA_FIT,
    )
}
