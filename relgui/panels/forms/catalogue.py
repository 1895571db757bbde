"""Every form, in the order of the Analysis menu."""

from relgui.panels.forms import life_data, system

FORMS = {
    form.kind: form
    for form in (system.SYSTEM, system.BOUNDS, life_data.FIT, life_data.FIT_ALL, life_data.NONPARAMETRIC)
}
