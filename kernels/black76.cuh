// gpugreeks::black76, for float and double, on the device and on the host.
// Printed from the Python formula; do not edit. Outputs that are not read cost nothing.
// Never compile it with fast-math.

#ifndef GPUGREEKS_BLACK76_CUH
#define GPUGREEKS_BLACK76_CUH

#ifndef GPUGREEKS_SPECIAL_CUH
#include "special.cuh"
#endif

namespace gpugreeks {

template <typename T> struct black76_outputs {
  T price, delta, gamma, vega, theta, rho, crho, vanna, charm, speed, colour, zomma, vomma;
  bool illegal;  // an input broke a rule, and every output is NaN
};

GPUGREEKS_FUNCTION black76_outputs<double> black76(double sign, double forward, double strike,
    double expiry, double vol, double rate) {
  const double abs_strike = fabs(strike);
  const double log_spot_over_strike = log_ratio(forward, abs_strike);
  const double t1 = -rate;
  const double abs_expiry = fabs(expiry);
  const double asset_discount = exp(larger(t1, t1) * abs_expiry);
  const double asset = forward * asset_discount;
  const double cash = abs_strike * asset_discount;
  const double asset_less_cash = fabs(log_spot_over_strike) < 0.5 ? asset_discount * (forward - abs_strike) : asset - cash;
  const double abs_vol = fabs(vol);
  const double t2 = sqrt(abs_expiry);
  const double t3 = abs_vol * t2;
  const double per_deviation = 1.0 / t3;
  const double centre = times(log_spot_over_strike, per_deviation);
  const double distance = fabs(centre);
  const double t4 = t3 * 0.5;
  const double z = distance - t4;
  const bool reflected = z < -0.5;
  const bool forward_above_strike = 0.0 < log_spot_over_strike;
  const double d1 = centre + t4;
  const double density = npdf(d1);
  const double height = asset * density;
  const double t5 = reflected ? -z : z;
  const double t6 = reflected ? distance + distance : t3;
  const auto ratios = mills_pair(t5, t6);
  const double t7 = (forward_above_strike ? cash : asset) - height * (ratios.outer + ratios.inner);
  const double time_value = reflected ? t7 : height * ratios.difference;
  const double black_price = larger(0.0, sign * asset_less_cash) + time_value;
  const bool is_call = 0.0 < sign;
  const double asset_tail = density * (forward_above_strike ? ratios.outer : ratios.inner);
  const double t8 = is_call != (forward_above_strike || reflected) ? asset_tail : 1.0 - asset_tail;
  const double asset_weight = sign * t8;
  const double black_price_by_spot = asset_weight * asset_discount;
  const double t9 = sign * d1;
  const double t10 = npdf(t9);
  const double log_spot_over_strike_by_spot = 1.0 / forward;
  const double centre_by_spot = times(log_spot_over_strike_by_spot, per_deviation);
  const double t11 = sign * centre_by_spot;
  const double asset_weight_by_spot = sign * times(t10, t11);
  const double black_price_by_spot_spot = asset_discount * asset_weight_by_spot;
  const double black_price_by_vol = height * t2;
  const double t12 = exp(t1 * abs_expiry);
  const double asset_discount_by_expiry = t12 * t1;
  const double asset_by_expiry = forward * asset_discount_by_expiry;
  const double d2 = centre - t4;
  const double t13 = sign * d2;
  const double t14 = npdf(t13) * mills(fabs(t13));
  const double t15 = -sign * (0.0 < t13 ? 1.0 - t14 : t14);
  const double cash_by_expiry = abs_strike * asset_discount_by_expiry;
  const double t16 = abs_vol * (0.5 * (1.0 / t2));
  const double black_price_by_expiry = asset_weight * asset_by_expiry + t15 * cash_by_expiry + times(height, t16);
  const double theta = -black_price_by_expiry;
  const double asset_discount_by_rate = t12 * -abs_expiry;
  const double asset_by_rate = forward * asset_discount_by_rate;
  const double cash_by_rate = abs_strike * asset_discount_by_rate;
  const double black_price_by_rate = asset_weight * asset_by_rate + t15 * cash_by_rate;
  const double t17 = -(per_deviation * per_deviation);
  const double per_deviation_by_vol = t17 * t2;
  const double centre_by_vol = times(log_spot_over_strike, per_deviation_by_vol);
  const double d1_by_vol = centre_by_vol + 0.5 * t2;
  const double t18 = sign * d1_by_vol;
  const double asset_weight_by_vol = sign * times(t10, t18);
  const double black_price_by_spot_vol = asset_discount * asset_weight_by_vol;
  const double per_deviation_by_expiry = t17 * t16;
  const double centre_by_expiry = times(log_spot_over_strike, per_deviation_by_expiry);
  const double d1_by_expiry = centre_by_expiry + 0.5 * t16;
  const double t19 = sign * d1_by_expiry;
  const double asset_weight_by_expiry = sign * times(t10, t19);
  const double black_price_by_spot_expiry = asset_discount * asset_weight_by_expiry + asset_weight * asset_discount_by_expiry;
  const double charm = -black_price_by_spot_expiry;
  const double t20 = log_spot_over_strike_by_spot * log_spot_over_strike_by_spot;
  const double log_spot_over_strike_by_spot_spot = -t20;
  const double centre_by_spot_spot = times(log_spot_over_strike_by_spot_spot, per_deviation);
  const double t21 = times(times(t10, -times(t9, t11)), t11) + times(t10, sign * centre_by_spot_spot);
  const double asset_weight_by_spot_spot = sign * t21;
  const double black_price_by_spot_spot_spot = asset_discount * asset_weight_by_spot_spot;
  const double centre_by_spot_expiry = times(log_spot_over_strike_by_spot, per_deviation_by_expiry);
  const double t22 = times(times(t10, -times(t9, t19)), t11) + times(t10, sign * centre_by_spot_expiry);
  const double asset_weight_by_spot_expiry = sign * t22;
  const double black_price_by_spot_spot_expiry = asset_weight_by_spot * asset_discount_by_expiry + asset_discount * asset_weight_by_spot_expiry;
  const double colour = -black_price_by_spot_spot_expiry;
  const double centre_by_spot_vol = times(log_spot_over_strike_by_spot, per_deviation_by_vol);
  const double t23 = times(times(t10, -times(t9, t18)), t11) + times(t10, sign * centre_by_spot_vol);
  const double asset_weight_by_spot_vol = sign * t23;
  const double black_price_by_spot_spot_vol = asset_discount * asset_weight_by_spot_vol;
  const double density_by_vol = times(density, -times(d1, d1_by_vol));
  const double height_by_vol = asset * density_by_vol;
  const double black_price_by_vol_vol = t2 * height_by_vol;
  const bool is24 = fabs(sign) == 1.0;
  const bool is25 = 0.0 < forward && forward < infinity<double>();
  const bool is26 = -infinity<double>() < rate && rate < infinity<double>();
  const bool is27 = is24 != (sign == sign) || is25 != (forward == forward) || is26 != (rate == rate);
  const bool is28 = 0.0 <= vol && vol < infinity<double>();
  const bool is29 = 0.0 <= strike && strike < infinity<double>();
  const bool is30 = is27 || is28 != (vol == vol) || is29 != (strike == strike);
  const bool is31 = 0.0 <= expiry && expiry < infinity<double>();
  const bool illegal = is30 || is31 != (expiry == expiry);
  const bool unusable = !(is24 && is25 && is26 && is28 && is29 && is31);

  black76_outputs<double> out;
  out.price = nan_if(unusable, black_price);
  out.delta = nan_if(unusable, black_price_by_spot);
  out.gamma = nan_if(unusable, black_price_by_spot_spot);
  out.vega = nan_if(unusable, black_price_by_vol);
  out.theta = nan_if(unusable, theta);
  out.rho = nan_if(unusable, black_price_by_rate);
  out.crho = nan_if(unusable, 0.0);
  out.vanna = nan_if(unusable, black_price_by_spot_vol);
  out.charm = nan_if(unusable, charm);
  out.speed = nan_if(unusable, black_price_by_spot_spot_spot);
  out.colour = nan_if(unusable, colour);
  out.zomma = nan_if(unusable, black_price_by_spot_spot_vol);
  out.vomma = nan_if(unusable, black_price_by_vol_vol);
  out.illegal = illegal;
  return out;
}

GPUGREEKS_FUNCTION black76_outputs<float> black76(float sign, float forward, float strike,
    float expiry, float vol, float rate) {
  const float abs_strike = fabsf(strike);
  const float log_spot_over_strike = log_ratio(forward, abs_strike);
  const float t1 = -rate;
  const float abs_expiry = fabsf(expiry);
  const float asset_discount = expf(larger(t1, t1) * abs_expiry);
  const float asset = forward * asset_discount;
  const float cash = abs_strike * asset_discount;
  const float asset_less_cash = fabsf(log_spot_over_strike) < 0.5f ? asset_discount * (forward - abs_strike) : asset - cash;
  const float abs_vol = fabsf(vol);
  const float t2 = sqrtf(abs_expiry);
  const float t3 = abs_vol * t2;
  const float per_deviation = 1.0f / t3;
  const float centre = times(log_spot_over_strike, per_deviation);
  const float distance = fabsf(centre);
  const float t4 = t3 * 0.5f;
  const float z = distance - t4;
  const bool reflected = z < -0.5f;
  const bool forward_above_strike = 0.0f < log_spot_over_strike;
  const float d1 = centre + t4;
  const float density = npdf(d1);
  const float height = asset * density;
  const float t5 = reflected ? -z : z;
  const float t6 = reflected ? distance + distance : t3;
  const auto ratios = mills_pair(t5, t6);
  const float t7 = (forward_above_strike ? cash : asset) - height * (ratios.outer + ratios.inner);
  const float time_value = reflected ? t7 : height * ratios.difference;
  const float black_price = larger(0.0f, sign * asset_less_cash) + time_value;
  const bool is_call = 0.0f < sign;
  const float asset_tail = density * (forward_above_strike ? ratios.outer : ratios.inner);
  const float t8 = is_call != (forward_above_strike || reflected) ? asset_tail : 1.0f - asset_tail;
  const float asset_weight = sign * t8;
  const float black_price_by_spot = asset_weight * asset_discount;
  const float t9 = sign * d1;
  const float t10 = npdf(t9);
  const float log_spot_over_strike_by_spot = 1.0f / forward;
  const float centre_by_spot = times(log_spot_over_strike_by_spot, per_deviation);
  const float t11 = sign * centre_by_spot;
  const float asset_weight_by_spot = sign * times(t10, t11);
  const float black_price_by_spot_spot = asset_discount * asset_weight_by_spot;
  const float black_price_by_vol = height * t2;
  const float t12 = expf(t1 * abs_expiry);
  const float asset_discount_by_expiry = t12 * t1;
  const float asset_by_expiry = forward * asset_discount_by_expiry;
  const float d2 = centre - t4;
  const float t13 = sign * d2;
  const float t14 = npdf(t13) * mills(fabsf(t13));
  const float t15 = -sign * (0.0f < t13 ? 1.0f - t14 : t14);
  const float cash_by_expiry = abs_strike * asset_discount_by_expiry;
  const float t16 = abs_vol * (0.5f * (1.0f / t2));
  const float black_price_by_expiry = asset_weight * asset_by_expiry + t15 * cash_by_expiry + times(height, t16);
  const float theta = -black_price_by_expiry;
  const float asset_discount_by_rate = t12 * -abs_expiry;
  const float asset_by_rate = forward * asset_discount_by_rate;
  const float cash_by_rate = abs_strike * asset_discount_by_rate;
  const float black_price_by_rate = asset_weight * asset_by_rate + t15 * cash_by_rate;
  const float t17 = -(per_deviation * per_deviation);
  const float per_deviation_by_vol = t17 * t2;
  const float centre_by_vol = times(log_spot_over_strike, per_deviation_by_vol);
  const float d1_by_vol = centre_by_vol + 0.5f * t2;
  const float t18 = sign * d1_by_vol;
  const float asset_weight_by_vol = sign * times(t10, t18);
  const float black_price_by_spot_vol = asset_discount * asset_weight_by_vol;
  const float per_deviation_by_expiry = t17 * t16;
  const float centre_by_expiry = times(log_spot_over_strike, per_deviation_by_expiry);
  const float d1_by_expiry = centre_by_expiry + 0.5f * t16;
  const float t19 = sign * d1_by_expiry;
  const float asset_weight_by_expiry = sign * times(t10, t19);
  const float black_price_by_spot_expiry = asset_discount * asset_weight_by_expiry + asset_weight * asset_discount_by_expiry;
  const float charm = -black_price_by_spot_expiry;
  const float t20 = log_spot_over_strike_by_spot * log_spot_over_strike_by_spot;
  const float log_spot_over_strike_by_spot_spot = -t20;
  const float centre_by_spot_spot = times(log_spot_over_strike_by_spot_spot, per_deviation);
  const float t21 = times(times(t10, -times(t9, t11)), t11) + times(t10, sign * centre_by_spot_spot);
  const float asset_weight_by_spot_spot = sign * t21;
  const float black_price_by_spot_spot_spot = asset_discount * asset_weight_by_spot_spot;
  const float centre_by_spot_expiry = times(log_spot_over_strike_by_spot, per_deviation_by_expiry);
  const float t22 = times(times(t10, -times(t9, t19)), t11) + times(t10, sign * centre_by_spot_expiry);
  const float asset_weight_by_spot_expiry = sign * t22;
  const float black_price_by_spot_spot_expiry = asset_weight_by_spot * asset_discount_by_expiry + asset_discount * asset_weight_by_spot_expiry;
  const float colour = -black_price_by_spot_spot_expiry;
  const float centre_by_spot_vol = times(log_spot_over_strike_by_spot, per_deviation_by_vol);
  const float t23 = times(times(t10, -times(t9, t18)), t11) + times(t10, sign * centre_by_spot_vol);
  const float asset_weight_by_spot_vol = sign * t23;
  const float black_price_by_spot_spot_vol = asset_discount * asset_weight_by_spot_vol;
  const float density_by_vol = times(density, -times(d1, d1_by_vol));
  const float height_by_vol = asset * density_by_vol;
  const float black_price_by_vol_vol = t2 * height_by_vol;
  const bool is24 = fabsf(sign) == 1.0f;
  const bool is25 = 0.0f < forward && forward < infinity<float>();
  const bool is26 = -infinity<float>() < rate && rate < infinity<float>();
  const bool is27 = is24 != (sign == sign) || is25 != (forward == forward) || is26 != (rate == rate);
  const bool is28 = 0.0f <= vol && vol < infinity<float>();
  const bool is29 = 0.0f <= strike && strike < infinity<float>();
  const bool is30 = is27 || is28 != (vol == vol) || is29 != (strike == strike);
  const bool is31 = 0.0f <= expiry && expiry < infinity<float>();
  const bool illegal = is30 || is31 != (expiry == expiry);
  const bool unusable = !(is24 && is25 && is26 && is28 && is29 && is31);

  black76_outputs<float> out;
  out.price = nan_if(unusable, black_price);
  out.delta = nan_if(unusable, black_price_by_spot);
  out.gamma = nan_if(unusable, black_price_by_spot_spot);
  out.vega = nan_if(unusable, black_price_by_vol);
  out.theta = nan_if(unusable, theta);
  out.rho = nan_if(unusable, black_price_by_rate);
  out.crho = nan_if(unusable, 0.0f);
  out.vanna = nan_if(unusable, black_price_by_spot_vol);
  out.charm = nan_if(unusable, charm);
  out.speed = nan_if(unusable, black_price_by_spot_spot_spot);
  out.colour = nan_if(unusable, colour);
  out.zomma = nan_if(unusable, black_price_by_spot_spot_vol);
  out.vomma = nan_if(unusable, black_price_by_vol_vol);
  out.illegal = illegal;
  return out;
}

}  // namespace gpugreeks

#endif  // GPUGREEKS_BLACK76_CUH
